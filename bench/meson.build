bench_sources = files(
  'emulation.c',
  'forward.c',
  'in_process.c',
  'local_router.c',
  'packet_link.c',
  'report.c',
  'speaker.c',
  'tester.c',
  'topology.c',
  'wire.c',
)
