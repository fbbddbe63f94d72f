/* The numbers by which Linux tells who made a route, under iproute2's names. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define MAX_ROUTE_PROTOCOL 255
#define ROUTE_PROTOCOL_TEXT_SIZE 12

/* Takes a name in any case. Returns false for an unknown one. */
bool route_protocol_number(const char *name, uint32_t *number);
/* NULL if it has none. */
const char *route_protocol_name(uint32_t number);

/* Its name, or else its number. */
const char *route_protocol_format(char text[ROUTE_PROTOCOL_TEXT_SIZE], uint32_t number);

#define ROUTE_PROTOCOL_TEXT(number) \
	route_protocol_format((char[ROUTE_PROTOCOL_TEXT_SIZE]){ 0 }, number)
