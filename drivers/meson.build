driver_sources = files(
  'af_packet.c',
  'device.c',
  'eal.c',
  'link_watch.c',
  'linux_interface.c',
  'pcap.c',
  'pci.c',
  'vdev.c',
)
