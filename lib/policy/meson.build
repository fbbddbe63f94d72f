policy_sources = files(
  '../config/check_filters.c',
  '../config/describe_filters.c',
  '../config/filter_uses.c',
  'filter.c',
  'pattern.c',
  'protocols.c',
  'rule_index.c',
  'shadows.c',
)
