#include "bfd/packet.h"

#include "base/bytes.h"

#define VERSION 1
#define FLAG_POLL 0x20
#define FLAG_FINAL 0x10
#define FLAG_AUTHENTICATED 0x04
#define FLAG_DEMAND 0x02
#define FLAG_MULTIPOINT 0x01

const char *const bfd_state_names[BFD_STATE_COUNT] = { "AdminDown", "Down", "Init", "Up" };

bool bfd_packet_read(const uint8_t *bytes, uint32_t length, struct bfd_packet *packet)
{
	if (length < BFD_PACKET_SIZE || bytes[0] >> 5 != VERSION || bytes[3] < BFD_PACKET_SIZE ||
	    bytes[3] > length || (bytes[1] & (FLAG_AUTHENTICATED | FLAG_MULTIPOINT)))
		return false;
	*packet = (struct bfd_packet){
		.diagnostic = bytes[0] & 0x1f,
		.state = bytes[1] >> 6,
		.polls = bytes[1] & FLAG_POLL,
		.is_final = bytes[1] & FLAG_FINAL,
		.demands = bytes[1] & FLAG_DEMAND,
		.multiplier = bytes[2],
		.my_discriminator = get32(bytes + 4),
		.your_discriminator = get32(bytes + 8),
		.desired_tx = get32(bytes + 12),
		.required_rx = get32(bytes + 16),
	};
	return packet->multiplier != 0 && packet->my_discriminator != 0 &&
	       (packet->your_discriminator != 0 || packet->state <= BFD_DOWN);
}

void bfd_packet_write(uint8_t bytes[BFD_PACKET_SIZE], const struct bfd_packet *packet)
{
	bytes[0] = VERSION << 5 | packet->diagnostic;
	bytes[1] = (uint8_t)(packet->state << 6 | (packet->polls ? FLAG_POLL : 0) |
			     (packet->is_final ? FLAG_FINAL : 0) |
			     (packet->demands ? FLAG_DEMAND : 0));
	bytes[2] = packet->multiplier;
	bytes[3] = BFD_PACKET_SIZE;
	put32(bytes + 4, packet->my_discriminator);
	put32(bytes + 8, packet->your_discriminator);
	put32(bytes + 12, packet->desired_tx);
	put32(bytes + 16, packet->required_rx);
	put32(bytes + 20, 0); /* we loop no echoes back */
}
