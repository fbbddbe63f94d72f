/* IP options (RFC 791 3.1, RFC 1812 5.3.13). Unknown ones pass unchanged. */
#pragma once

#include "dataplane/headers.h"

struct options_report {
	uint32_t fault_at; /* the offset of the first wrong byte, or 0 */
	bool has_strict_route;
	bool has_route_left; /* a source route that goes on beyond the present destination */
};

struct options_report options_check(const uint8_t *ip);

/* The rest are for headers that have passed the check, and leave the checksum to the caller. */

/* Adds this router to Record Route and Timestamp. */
void options_record(uint8_t *ip, ipv4_t address);

/* Leaves only the options that later fragments carry, and shortens the header to fit. */
void options_keep_copied(uint8_t *header);

/* Blanks all but Record Route and Timestamp, for an echo reply (RFC 1812 4.3.3.6). */
void options_keep_recorded(uint8_t *ip);
