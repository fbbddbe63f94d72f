"""Networks of namespaces with real routers in them, for the tests, the demo and the benchmarks."""
