/* Pieces of configuration. Router N has the ID N.N.N.N, and the address 10.0.L.N on link L. */
#pragma once

#define DIRECT "network = \"point-to-point\";"

#define LINK(link, router, settings) \
	"{ name = \"l" #link "\"; device = \"l" #link "\"; address = \"10.0." #link "." #router \
	"/24\"; " \
	"ospf = { " settings " }; },"
#define WIRE(link, router, settings) LINK(link, router, DIRECT settings)

/* Each has the loopback 10.255.0.N in the area given. */
#define ROUTER(router, area, links, more) \
	"router_id = \"" #router "." #router "." #router "." #router "\"; interfaces = (" links \
	"{ name = \"lo\"; address = \"10.255.0." #router "/32\"; ospf = { area = " #area \
	"; }; } ); " more

#define AREAS(list) "ospf = { areas = (" list "); };"
#define STATICS(list) "static_routes = (" list ");"
#define EXTERNAL(prefix, settings) \
	"{ prefix = \"" prefix "\"; blackhole = true; ospf = { " settings " }; }"
