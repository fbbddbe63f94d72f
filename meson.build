project('spate', 'c',
  version: '0.1.0',
  meson_version: '>= 0.61',
  default_options: ['c_std=gnu11', 'buildtype=release', 'debug=true', 'warning_level=2'],
)

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DALLOW_EXPERIMENTAL_API',
  '-DSPATE_VERSION="@0@"'.format(meson.project_version()),
  # DPDK's -march would also tune for a CPU of 2008, with instructions that today's find slow.
  '-mtune=generic',
  '-Wshadow',
  '-Wstrict-prototypes',
  '-Wmissing-prototypes',
  '-Wvla',
  language: 'c',
)

dpdk = dependency('libdpdk', version: '>= 22.11', include_type: 'system')
libconfig = dependency('libconfig')
libcrypto = dependency('libcrypto', version: '>= 3.0.3') # before that, reusing an HMAC key is faulty
jansson = dependency('jansson', version: '>= 2.13')
libmnl = dependency('libmnl')
libpcap = dependency('libpcap')
libmicrohttpd = dependency('libmicrohttpd')
libsystemd = dependency('libsystemd')

includes = include_directories('.', 'lib')

subdir('drivers')
subdir('lib')
subdir('bench')
subdir('app')
subdir('config')
subdir('docs')
if get_option('tests')
  subdir('test')
endif
