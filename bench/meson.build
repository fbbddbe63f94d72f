bench_sources = files(
  'emulation.c',
  'filter.c',
  'forward.c',
  'forward_load.c',
  'histogram.c',
  'in_process.c',
  'local_router.c',
  'packet_link.c',
  'report.c',
  'speaker.c',
  'tester.c',
  'topology.c',
  'wire.c',
  'wire_traffic.c',
)

shared_module('packed-pools', 'packed_pools.c', dependencies: dpdk.partial_dependency(compile_args: true))
