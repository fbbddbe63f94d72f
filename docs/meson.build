install_data('../README.md', install_dir: get_option('datadir') / 'doc/spate')
install_subdir('.', install_dir: get_option('datadir') / 'doc/spate/docs', strip_directory: true,
  exclude_files: ['meson.build', 'make-man'])

if find_program('lowdown', required: false).found()
  foreach page : [
    ['spated', '8', 'operating.md', 'an OSPFv2 router on DPDK'],
    ['spatectl', '8', 'commands.md', 'inspect and control a running spated'],
    ['spate.conf', '5', 'configuration.md', 'the configuration of spated'],
  ]
    custom_target(
      input: page[2],
      output: page[0] + '.' + page[1],
      command: [find_program('make-man'), '@INPUT@', page[0], page[1], page[3]],
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man' + page[1],
    )
  endforeach
endif
