/* Every metric: its name after "spate_", its type, its labels and its help. */
#pragma once

/* clang-format off */
#define METRICS(X) \
	X(INFO, "info", "gauge", "version router_id hostname", "Always 1") \
	X(UPTIME, "uptime_seconds", "gauge", "", "Time since the start") \
	X(OVERLOADED, "overloaded", "gauge", "", "1 while the database or the forwarding table is full") \
	X(LONGEST_STALL, "longest_stall_seconds", "gauge", "", "The longest turn of the control loop") \
	X(RELOADS, "reloads_total", "counter", "result", "Reloads, accepted or refused") \
	X(RELOAD_OK, "last_reload_successful", "gauge", "", "0 if the last reload was refused") \
	X(NEIGHBOR_STATE, "neighbor_state", "gauge", "interface router_id address", \
	  "0 Down, 1 Attempt, 2 Init, 3 2-Way, 4 ExStart, 5 Exchange, 6 Loading, 7 Full") \
	X(NEIGHBORS, "neighbors", "gauge", "state", "Neighbours in each state") \
	X(ADJACENCIES_LOST, "adjacencies_lost_total", "counter", "", "Times that a neighbour left Full") \
	X(BFD_SESSIONS, "bfd_sessions", "gauge", "state", "BFD sessions in each state") \
	X(BFD_FAILURES, "bfd_failures_total", "counter", "", "Times that a BFD session lost its peer") \
	X(DRAINED, "drained", "gauge", "", "1 while other routers are told to go around this one") \
	X(PROBLEMS, "problems", "gauge", "", "Rows in show problems") \
	X(RETRANSMISSIONS, "retransmissions_total", "counter", "", "LSAs sent again") \
	X(LSAS, "lsas", "gauge", "area type", "LSAs held; those of the AS and of single links have no area") \
	X(SPF, "spf_duration_seconds", "histogram", "le", "Time taken by runs of SPF") \
	X(ROUTES, "routes", "gauge", "", "Routes in the forwarding table") \
	X(ROUTES_WAITING, "routes_waiting", "gauge", "", "Routes that wait for room in it") \
	X(KERNEL_LOSSES, "kernel_news_lost_total", "counter", "", \
	  "Times that Linux dropped news of its routes, which were then all read again") \
	X(INTERFACE_UP, "interface_up", "gauge", "interface", "1 while its link is up") \
	X(INTERFACE_ENABLED, "interface_enabled", "gauge", "interface", "0 after interface NAME down") \
	X(RECEIVED, "interface_received_packets_total", "counter", "interface", "Frames received") \
	X(SENT, "interface_sent_packets_total", "counter", "interface", "Frames sent") \
	X(RECEIVED_BYTES, "interface_received_bytes_total", "counter", "interface", \
	  "Bytes of the frames received, without VLAN tags and the FCS") \
	X(SENT_BYTES, "interface_sent_bytes_total", "counter", "interface", \
	  "Bytes of the frames sent, without VLAN tags and the FCS") \
	X(PUNTED, "control_packets_total", "counter", "class", "Packets handed to the control lcore") \
	X(DROPS, "drops_total", "counter", "reason", "Packets, LSAs and the like that were refused") \
	X(RING_ENTRIES, "ring_entries", "gauge", "ring interface", "Packets in a ring") \
	X(RING_CAPACITY, "ring_capacity", "gauge", "ring interface", "What a ring can hold") \
	X(TABLE_ENTRIES, "table_entries", "gauge", "table", "Entries in a table") \
	X(TABLE_CAPACITY, "table_capacity", "gauge", "table", "What a table can hold")
/* clang-format on */

#define AS_ENUM(id, name, type, labels, help) METRIC_##id,
enum metric {
	METRICS(AS_ENUM) METRIC_COUNT,
};
#undef AS_ENUM
