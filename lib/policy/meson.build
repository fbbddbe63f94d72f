policy_sources = files(
)
