harness = static_library('harness',
  files(
    'fuzz/adjacency.c',
    'fuzz/config.c',
    'fuzz/daemon.c',
    'fuzz/forwarding.c',
    'fuzz/links.c',
    'fuzz/kernel_routes.c',
    'fuzz/packets.c',
    'fuzz/target.c',
    'sim/inspect.c',
    'sim/random_network.c',
    'sim/reference.c',
    'sim/scenes.c',
    'sim/script.c',
    'sim/sim.c',
    'sim/traffic.c',
    'support/check.c',
    'support/text.c',
    'unit/link_news.c',
    'unit/rib_stand.c',
    'unit/rig.c',
    'whole/whole.c',
  ),
  dependencies: spate,
)
needed = [spate, spate_client, meson.get_compiler('c').find_library('rte_net_ring'),
          meson.get_compiler('c').find_library('m')]

# What whole/faults.c can make fail.
faults = ['calloc', 'reallocarray', 'posix_memalign', 'rte_fib_add', 'rte_lpm_add',
          'rte_hash_add_key_data', 'rte_hash_add_key_with_hash_data', 'id_pool_take']
# What unit/fake_nic.c answers.
nic_calls = [
  'rte_dev_probe', 'rte_eth_dev_get_port_by_name', 'rte_dev_name', 'rte_eth_dev_info_get',
  'rte_eth_dev_configure', 'rte_eth_dev_start', 'rte_eth_dev_stop', 'rte_eth_macaddr_get',
  'rte_eth_link_get_nowait', 'rte_eth_stats_get', 'rte_eth_xstats_get_id_by_name',
  'rte_eth_xstats_get_by_id', 'rte_eth_promiscuous_enable', 'rte_eth_allmulticast_enable',
  'rte_eth_dev_set_mc_addr_list', 'rte_eth_dev_mac_addr_add', 'rte_eth_dev_set_vlan_offload',
  'rte_eth_dev_vlan_filter',
]
wraps = []
foreach name : faults + nic_calls
  wraps += '-Wl,--wrap=' + name
endforeach

# Its vectors are wider than the target's registers, which GCC remarks on.
emulation = static_library('emulation', 'unit/emulated_avx512.c', c_args: '-Wno-psabi',
  dependencies: spate)

subdir('sim')

executable('spate-test',
  protocol_tests,
  files(
    'fuzz/test_targets.c',
    'support/main.c',
    'unit/fake_nic.c',
    'unit/test_arp.c',
    'unit/test_auth_sequence.c',
    'unit/test_base.c',
    'unit/test_bfd.c',
    'unit/test_config.c',
    'unit/test_forwarding.c',
    'unit/test_gateways.c',
    'unit/test_ip.c',
    'unit/test_limits.c',
    'unit/test_links.c',
    'unit/test_loop.c',
    'unit/test_nics.c',
    'unit/test_ports.c',
    'unit/test_rib.c',
    'unit/test_rib_changes.c',
    'unit/test_segments.c',
    'unit/test_snapshot.c',
    'unit/test_vectors.c',
    'unit/test_wire.c',
    'whole/faults.c',
    'whole/test_commands.c',
    'whole/test_faults.c',
  ),
  link_with: [harness, emulation],
  link_args: wraps,
  dependencies: [needed, dependency('cunit')],
)

# Only clang can link it. The object is built everywhere, so that the linter knows it.
fuzzer = static_library('fuzzer', 'fuzz/main.c', dependencies: spate)
if meson.get_compiler('c').get_id() == 'clang'
  executable('spate-fuzz', link_whole: fuzzer, link_with: harness, link_args: '-fsanitize=fuzzer',
    dependencies: needed)
endif

executable('decode', 'system/decode.c', dependencies: spate)

# `./run pci` builds its own. This one is for the linter.
static_library('reset-nics', 'system/reset_nics.c', dependencies: dpdk)
