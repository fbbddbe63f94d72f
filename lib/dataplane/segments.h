/*
 * TCP segments that cross the tap as one large packet, so that Linux routes, filters and wakes once
 * for all of them. Cutting a joined packet gives the same segments back.
 */
#pragma once

#include "dataplane/headers.h"

#define TCP_CHECKSUM_AT 16

/* Of the IP and the TCP header together, or 0 if the sound packet is no whole TCP segment. */
uint32_t segment_header_length(const uint8_t *ip);

/*
 * How many of the sound packets, from the first on, follow each other in one stream. If more than
 * one, the first's headers become those of the whole, with the checksum left for Linux to finish.
 */
uint32_t segments_join(uint8_t *const *packets, uint32_t count);

/* Writes the segment with up to `most` bytes of data that has this number. False past the last. */
bool segments_cut(const uint8_t *whole, uint32_t most, uint32_t number, uint8_t *segment);
