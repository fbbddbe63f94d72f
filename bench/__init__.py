"""Drives spate-bench and the lab, to measure spate beside other routers."""
