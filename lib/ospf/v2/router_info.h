/*
 * The Router Information LSA (RFC 7770) is an opaque LSA that begins with a router's optional
 * capabilities. It may also give its hostname (RFC 5642).
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "ospf/params.h"

/* Opaque type 4, instance 0. */
#define ROUTER_INFO_ID 0x04000000U
#define ROUTER_INFO_MAX_SIZE (12 + HOSTNAME_SIZE)

/* Returns the body's size. An empty hostname is left out. */
uint32_t router_info_write(uint8_t *body, const char *hostname);

/* Bytes other than printable ASCII become '?', so the name is safe to show. */
bool router_info_hostname(const uint8_t *body, uint32_t size, char hostname[HOSTNAME_SIZE]);
