"""Networks of namespaces with real routers in them, for the tests and the demo."""
