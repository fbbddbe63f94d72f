/* Every command: its words, its optional argument, its handler and its help. */
#pragma once

#define COMMANDS(X) \
	X("show status", "", show_status, "The router's identity, sizes and SPF figures") \
	X("show interfaces", "", show_interfaces, "Links, OSPF states and packet counts") \
	X("show workers", "", show_workers, "What each worker lcore has received and sent") \
	X("show neighbors", "", show_neighbors, "OSPF neighbours and their states") \
	X("show routes", "[ADDRESS]", show_routes, "The routes in use, or the one for an address") \
	X("show ospf-routes", "", show_ospf_routes, \
	  "OSPF's own table, with its entries for routers") \
	X("show database", "", show_database, "The header of every LSA") \
	X("show drops", "", show_drops, "Packets dropped, by reason") \
	X("show policers", "", show_policers, "Packets for the control lcore, by class") \
	X("show problems", "", show_problems, "Settings that keep a neighbour from coming up")
