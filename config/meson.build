configure_file(
  input: 'spate.service.in',
  output: 'spate.service',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  install_dir: get_option('unit_dir'),
)
install_data('spatectl.bash', rename: 'spatectl',
  install_dir: get_option('datadir') / 'bash-completion/completions')
install_data('spate.conf', 'border-router.conf', 'anycast-server.conf', 'community-gateway.conf',
  'hosting-node.conf', 'alerts.yml', install_dir: get_option('datadir') / 'doc/spate/examples')
install_subdir('bgp', install_dir: get_option('datadir') / 'doc/spate/examples')
# The docs link to this folder by its name in the source.
install_symlink('config', pointing_to: 'examples', install_dir: get_option('datadir') / 'doc/spate')
