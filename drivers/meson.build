driver_sources = files(
  'af_packet.c',
  'af_xdp.c',
  'device.c',
  'eal.c',
  'family.c',
  'host_tap.c',
  'link_watch.c',
  'linux_interface.c',
  'pcap.c',
  'pci.c',
  'socket_vdev.c',
  'vdev.c',
)
