#include "ospf/v2/grace.h"

#include "ospf/v2/tlv.h"

#define TLV_PERIOD 1
#define TLV_REASON 2
#define TLV_ADDRESS 3
#define REASON_SOFTWARE_RESTART 1

uint32_t grace_write(uint8_t *body, struct grace grace)
{
	uint8_t period[4], address[4];

	put32(period, grace.period);
	put32(address, grace.address);

	uint32_t size = tlv_write(body, TLV_PERIOD, period, sizeof(period));

	size += tlv_write(body + size, TLV_REASON, &(uint8_t){ REASON_SOFTWARE_RESTART }, 1);
	return grace.address == 0
		       ? size
		       : size + tlv_write(body + size, TLV_ADDRESS, address, sizeof(address));
}

struct grace grace_read(const uint8_t *body, uint32_t size)
{
	struct grace grace = { 0 };
	uint32_t at = 0;

	for (struct tlv tlv; tlv_next(body, size, &at, &tlv);) {
		if (tlv.type == TLV_PERIOD && tlv.length == 4)
			grace.period = get32(tlv.value);
		if (tlv.type == TLV_ADDRESS && tlv.length == 4)
			grace.address = get32(tlv.value);
	}
	return grace;
}
