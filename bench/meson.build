bench_sources = files('forward.c')
