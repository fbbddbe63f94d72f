#include "ospf/v2/version.h"

#include "ospf/v2/auth.h"
#include "ospf/v2/contents.h"
#include "ospf/v2/describe.h"
#include "ospf/v2/grace.h"
#include "ospf/v2/prefix_ids.h"
#include "ospf/v2/router_info.h"

static void read_lsa_header(const uint8_t *at, struct lsa_header *header)
{
	*header = lsa_header_read(at);
}

const struct version ospf_v2 = {
	.ip_header_size = 20,
	.header_size = PACKET_HEADER_SIZE,
	.hello_size = HELLO_SIZE,
	.description_size = DESCRIPTION_SIZE,
	.all_spf_routers = ALL_SPF_ROUTERS,
	.all_d_routers = ALL_D_ROUTERS,
	.parse = packet_parse,
	.verify = auth_verify,
	.read_hello = hello_read,
	.read_description = description_read,
	.read_request = request_read,
	.write_header = packet_header_write,
	.write_hello = hello_write,
	.write_description = description_write,
	.write_request = request_write,
	.seal = auth_seal,

	.types = {
		[KIND_ROUTER] = { LSA_ROUTER, "router" },
		[KIND_NETWORK] = { LSA_NETWORK, "network" },
		[KIND_SUMMARY] = { LSA_SUMMARY, "summary" },
		[KIND_ASBR_SUMMARY] = { LSA_ASBR_SUMMARY, "asbr-summary" },
		[KIND_EXTERNAL] = { LSA_EXTERNAL, "external" },
		[KIND_NSSA] = { LSA_NSSA, "nssa" },
		[KIND_OPAQUE_LINK] = { LSA_OPAQUE_LINK, "opaque-link" },
		[KIND_OPAQUE_AREA] = { LSA_OPAQUE_AREA, "opaque-area" },
		[KIND_OPAQUE_AS] = { LSA_OPAQUE_AS, "opaque-as" },
	},
	.router_info_id = ROUTER_INFO_ID,
	.grace_id = GRACE_ID,

	.read_lsa_header = read_lsa_header,
	.is_well_formed = lsa_is_well_formed,
	.read_router_flags = contents_read_router_flags,
	.next_link = contents_next_link,
	.read_route = contents_read_route,
	.read_hostname = contents_read_hostname,
	.read_grace = contents_read_grace,
	.describe = lsa_describe,

	.most_router_links = (LSA_MAX_SIZE - LSA_HEADER_SIZE - ROUTER_BODY_SIZE) / ROUTER_LINK_SIZE,
	.write_lsa_header = lsa_header_write,
	.write_router = contents_write_router,
	.write_network = contents_write_network,
	.write_route = contents_write_route,
	.write_router_info = router_info_write,
	.write_grace = grace_write,

	.assign_id = prefix_id_assign,
	.find_id = prefix_id_find,
	.release_id = prefix_id_release,
	.release_ids = prefix_ids_release,
	.recall_id = prefix_id_recall,
};
