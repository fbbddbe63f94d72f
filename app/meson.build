executable('spated', 'spated.c', dependencies: spate, install: true)
executable('spatectl', 'spatectl.c', dependencies: spate_client, install: true)
executable('spate-bench', 'spate-bench.c', bench_sources,
  dependencies: [spate, spate_client], install: true)
