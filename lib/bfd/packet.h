/* BFD's control packet (RFC 5880 4.1), without authentication. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define BFD_PACKET_SIZE 24

enum bfd_state {
	BFD_ADMIN_DOWN,
	BFD_DOWN,
	BFD_INIT,
	BFD_UP,
	BFD_STATE_COUNT,
};

enum bfd_diagnostic {
	BFD_NO_DIAGNOSTIC = 0,
	BFD_TIME_EXPIRED = 1,
	BFD_PEER_SAID_DOWN = 3,
	BFD_TAKEN_DOWN = 7,
};

extern const char *const bfd_state_names[BFD_STATE_COUNT];

/* Intervals are in microseconds. */
struct bfd_packet {
	enum bfd_state state;
	uint8_t diagnostic;
	bool polls, is_final, demands;
	uint8_t multiplier;
	uint32_t my_discriminator, your_discriminator;
	uint32_t desired_tx, required_rx;
};

/* Makes the checks of 6.8.6 that need no session. */
bool bfd_packet_read(const uint8_t *bytes, uint32_t length, struct bfd_packet *packet);
void bfd_packet_write(uint8_t bytes[BFD_PACKET_SIZE], const struct bfd_packet *packet);
