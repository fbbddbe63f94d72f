/* Every command: its words, its parameters, its handler, and its help in brief and at length. */
#pragma once

#define MONITOR_PARAMETERS "[--interface NAME] [--count N] [--seconds N]"
#define ROUTE_PARAMETERS "[--type TYPE] [--area ID] [--interface NAME] [--via ADDRESS]"

/* clang-format off */
#define COMMANDS(X) \
	X("show status", "", show_status, "The router's identity, sizes and SPF figures", \
	  "overloaded means that the database or the forwarding table has reached its limit.") \
	X("show interfaces", "[NAME]", show_interfaces, "Links, OSPF states and traffic counts", \
	  "With a name, every field of that one: also its Ethernet address, queues and offloads.") \
	X("show neighbors", "", show_neighbors, "OSPF neighbours and their states", \
	  "If one is missing or stuck, see show problems.") \
	X("show bfd", "", show_bfd, "BFD sessions", \
	  "There is one with each neighbour from 2-Way on, where the interface has a bfd group.") \
	X("show problems", "", show_problems, "Why a neighbour does not come up", \
	  "Each row names a setting or a symptom, with our value and theirs.") \
	X("show routes", "[ADDRESS[/LENGTH]] [--longer] " ROUTE_PARAMETERS, show_routes, \
	  "The routes in use", \
	  "With an address, only the longest match. With a prefix, only that one, or with\n" \
	  "--longer all inside it too. explain tells why a route was chosen. TYPE is connected,\n" \
	  "static, kernel, ospf, intra-area, inter-area, external, external-1, external-2 or\n" \
	  "discard.") \
	X("show routes summary", ROUTE_PARAMETERS, show_routes_summary, "How many routes, by type", \
	  "waiting counts those that have no room in the forwarding table yet.") \
	X("show ospf-routes", "", show_ospf_routes, "OSPF's own table, with its entries for routers", \
	  "It includes routes that a connected or static one overrides.") \
	X("show database", "[--area ID] [--type TYPE] [--id ID] [--router ID] [--self] [--detail]", \
	  show_database, "The LSAs", \
	  "TYPE is a number, or router, network, summary, asbr-summary, external, nssa,\n" \
	  "opaque-link, opaque-area or opaque-as. --self selects our own LSAs.\n" \
	  "--detail prints every field, as --json always does.") \
	X("show database summary", "", show_database_summary, "How many LSAs, by area and type", \
	  "Those of the whole AS, and of single links, have no area.") \
	X("show events", "[--count N]", show_events, "Recent state changes and runs of SPF", \
	  "The last N, 200 unless given. The router keeps 1,024 of each kind.") \
	X("show arp", "", show_arp, "The ARP table", \
	  "Next hops are kept resolved; other entries go after 30 s without use.") \
	X("show drops", "", show_drops, "What was dropped or refused, by reason", \
	  "The table leaves out reasons at zero.") \
	X("show policers", "", show_policers, "Packets for the control lcore, by class", \
	  "The limits are the keys of dataplane.police, in packets a second.") \
	X("show workers", "", show_workers, "What each worker lcore has received and sent", \
	  "Uneven counts mean few flows, or a device with one queue.") \
	X("show config", "", show_config, "The configuration in force", \
	  "In the syntax of the file, with every default filled in and secrets hidden.") \
	X("explain", "ADDRESS[/LENGTH]", run_explain, "Why packets to an address go the way they do", \
	  "The route, its paths router by router, the LSAs behind it, and why each other\n" \
	  "candidate lost. A prefix is explained by its own route, or else by the longest one\n" \
	  "that covers all of it.") \
	X("verify", "", run_verify, "Check the tables against a fresh calculation", \
	  "Calculates every route from the database again, and compares that with the routing\n" \
	  "table and with what the workers' tables do. With kernel.import or export it also reads\n" \
	  "Linux's table afresh, and mends what it finds there. Fails if they differ.") \
	X("topology", "[--area ID]", run_topology, "The network as a Graphviz drawing", \
	  "For example: spatectl topology | dot -Tsvg >network.svg") \
	X("ping", "ADDRESS [--count N] [--source ADDRESS] [--size BYTES] [--ttl N] " \
	  "[--interval-ms N] [--dont-fragment]", run_ping, "Send echo requests from the router", \
	  "Five of 56 bytes, a second apart, unless told otherwise. Fails if none is answered.") \
	X("traceroute", "ADDRESS [--source ADDRESS] [--max-hops N]", run_traceroute, \
	  "List the routers on the way to an address", \
	  "Sends echo requests, up to three for each hop. Fails if the address is not reached\n" \
	  "within 30 hops, unless told otherwise, or if 8 in a row are silent.") \
	X("trace", MONITOR_PARAMETERS " [FILTER...]", run_trace, \
	  "Follow the next packets through a worker", \
	  "Stops after 10 packets or 30 s, unless told otherwise. FILTER is in the syntax of\n" \
	  "pcap-filter(7), for example: spatectl trace icmp and host 192.0.2.7") \
	X("capture", "[--write FILE] " MONITOR_PARAMETERS " [--bytes N] [FILTER...]", run_capture, \
	  "Write frames as pcapng", \
	  "Frames that arrive and leave go to FILE or to standard output, until Ctrl-C or a\n" \
	  "limit. --bytes keeps only the start of each. FILTER is in the syntax of\n" \
	  "pcap-filter(7), for example: spatectl capture ospf | tcpdump -nr -") \
	X("reload", "[--dry-run]", run_reload, "Read the configuration again", \
	  "Applies only what differs, and lists it. A faulty file changes nothing.\n" \
	  "--dry-run only lists.") \
	X("drain", "", run_drain, "Have other routers go around this one", \
	  "It still forwards what has no other way. Returns when the neighbours have\n" \
	  "acknowledged, or after 20 s.") \
	X("undrain", "", run_undrain, "Take traffic again", \
	  "Also ends the time set by ospf.start_drained.") \
	X("restart", "", run_restart, "Start the installed spated again, gracefully", \
	  "The neighbours keep their routes, and forwarding pauses only while DPDK starts.\n" \
	  "Settings that a reload cannot change take effect. Returns when spated answers again.") \
	X("interface", "NAME up|down", run_interface, "Take an interface out of service, or back", \
	  "It stays down across reload and restart, until spated stops.") \
	X("clear neighbor", "NEIGHBOR [--interface NAME]", clear_neighbor, "Begin an adjacency anew", \
	  "NEIGHBOR is a router ID, an address, or all.") \
	X("clear arp", "[ADDRESS] [--interface NAME]", clear_arp, "Forget what ARP has learned", \
	  "Static entries stay. A next hop is asked for again by broadcast, and keeps its\n" \
	  "Ethernet address meanwhile, so no traffic is lost.") \
	X("clear counters", "", clear_counters, "Set the counters of the show commands to zero", \
	  "Metrics are not affected.")
/* clang-format on */
