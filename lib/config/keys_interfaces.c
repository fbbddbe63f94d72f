#include "config/key_tables.h"

/* clang-format off */
#define IN struct arp_config
static const struct config_key arp_keys[] = {
	KEY("address", ADDRESS, address, REQUIRED),
	KEY("mac", MAC, mac, .may_be_multicast = true, REQUIRED),
	END,
};
#undef IN

#define IN struct interface_config
const struct config_key interface_keys[] = {
	KEY("name", TEXT, name, .least = 1, .most = 63, REQUIRED),
	KEY("device", TEXT, device, .least = 1, .most = 1024),
	CHOICE("driver", driver, NAMES("af_packet", "af_xdp", "kernel"), "af_packet"),
	BOOLEAN("optional", is_optional, "false"),
	NUMBER("vlan", vlan, 1, VLAN_COUNT - 2, NULL),
	KEY("address", INTERFACE_ADDRESS, address),
	KEY("addresses", LIST, addresses, .most = MAX_FURTHER_ADDRESSES,
	    ITEMS("addresses", addresses, .kind = KIND_INTERFACE_ADDRESS)),
	KEY("mac", MAC, mac),
	NUMBER("mtu", mtu, 576, 9216, NULL),
	GROUPS("arp", arp, 4096, arp_keys),
	KEY("ospf", GROUP, ospf, .members = interface_ospf_keys, .presence = offsetof(IN, has_ospf)),
	END,
};
#undef IN
/* clang-format on */
