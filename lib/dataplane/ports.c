#include "dataplane/ports.h"

#include "dataplane/vlan.h"

#define CONTROL_RING_CONGESTED 128

struct rte_ring *frame_ring_create(const char *kind, uint32_t number, uint32_t size)
{
	char name[RTE_RING_NAMESIZE];

	snprintf(name, sizeof(name), "%s%u", kind, number);
	return rte_ring_create(name, size, SOCKET_ID_ANY, RING_F_SC_DEQ);
}

static uint32_t discard_all(struct rte_ring *ring)
{
	uint32_t count = 0;

	for (void *frame; rte_ring_dequeue(ring, &frame) == 0; count++)
		rte_pktmbuf_free(frame);
	return count;
}

void frame_ring_free(struct rte_ring *ring)
{
	if (ring != NULL)
		discard_all(ring);
	rte_ring_free(ring);
}

bool port_prepare(struct dataplane *dataplane, uint32_t index, struct rte_mempool *mbufs)
{
	struct port *port = &dataplane->ports[index];

	port->mbufs = mbufs;
	/* Queue 0 of each port goes to another worker, which shares out ports that have only one.
	 */
	port->ring_worker = &dataplane->workers[index % dataplane->params.worker_count];
	if (port->control_ring == NULL)
		port->control_ring = frame_ring_create("control", index, CONTROL_RING_SIZE);
	if (port->data_ring == NULL)
		port->data_ring = frame_ring_create("data", index, DATA_RING_SIZE);
	for (uint32_t vlan = 0; vlan < VLAN_COUNT; vlan++)
		atomic_store_explicit(&port->interfaces[vlan], NO_INTERFACE, memory_order_relaxed);
	return port->control_ring != NULL && port->data_ring != NULL;
}

void port_resume(struct dataplane *dataplane, uint32_t index, const struct port_device *device)
{
	uint32_t workers = dataplane->params.worker_count;

	dataplane->ports[index].device = *device;
	for (uint32_t queue = 0; queue < workers; queue++)
		dataplane->workers[(index + queue) % workers].queue[index] =
			queue < device->queues ? (uint16_t)queue : NO_QUEUE;
	atomic_fetch_or(&dataplane->running_ports, 1U << index);
	dataplane_settle(dataplane);
}

void port_pause(struct dataplane *dataplane, uint32_t index)
{
	const struct port *port = &dataplane->ports[index];

	atomic_fetch_and(&dataplane->running_ports, ~(1U << index));
	dataplane_settle(dataplane);
	counter_add(&dataplane->drops[DROP_LINK_DOWN],
		    discard_all(port->control_ring) + discard_all(port->data_ring));
}

void port_attach_interface(struct dataplane *dataplane, uint32_t index,
			   const struct link_params *params)
{
	dataplane->interfaces[index] = (struct dataplane_interface){
		.mac = mac_pack(params->mac.bytes),
		.address = params->address,
		.broadcast = params->address.length < 31 ? prefix_last(params->address) : 0,
		.mtu = params->mtu,
		.port = params->port,
		.vlan = params->vlan,
		.is_kernel = params->is_kernel,
	};

	if (params->port == NO_PORT)
		return;
	atomic_fetch_add(&dataplane->ports[params->port].vlan_count, params->vlan != 0);
	port_set_receiving(dataplane, index, true);
}

void port_set_receiving(struct dataplane *dataplane, uint32_t index, bool receives)
{
	const struct dataplane_interface *interface = &dataplane->interfaces[index];

	if (interface->port != NO_PORT)
		atomic_store(&dataplane->ports[interface->port].interfaces[interface->vlan],
			     receives ? (uint16_t)index : NO_INTERFACE);
}

void port_detach_interface(struct dataplane *dataplane, uint32_t index)
{
	const struct dataplane_interface *interface = &dataplane->interfaces[index];

	port_set_receiving(dataplane, index, false);
	if (interface->port != NO_PORT)
		atomic_fetch_sub(&dataplane->ports[interface->port].vlan_count,
				 interface->vlan != 0);
	dataplane_settle(dataplane);
}

void port_set_link(struct dataplane *dataplane, uint32_t index, bool is_up)
{
	struct dataplane_interface *interface = &dataplane->interfaces[index];

	atomic_store(&interface->open_mtu, is_up ? interface->mtu : 0);
}

static bool enqueue(const struct port *port, struct rte_mbuf *frame, enum precedence precedence)
{
	/* Half the control ring is for the routing protocol alone. */
	if (precedence == PRECEDENCE_ARP &&
	    rte_ring_count(port->control_ring) > CONTROL_RING_SIZE / 2)
		return false;
	if (rte_ring_enqueue(precedence == PRECEDENCE_DATA ? port->data_ring : port->control_ring,
			     frame) != 0)
		return false;
	doorbell_ring(&port->ring_worker->doorbell);
	return true;
}

void port_send(struct dataplane *dataplane, uint32_t index, struct rte_mbuf *frame,
	       enum precedence precedence)
{
	const struct dataplane_interface *interface = &dataplane->interfaces[index];
	enum drop reason = DROP_LINK_DOWN;

	if (interface->port != NO_PORT && dataplane_link_is_up(dataplane, index)) {
		if (interface->vlan != 0)
			vlan_tag(frame, interface->vlan | (precedence != PRECEDENCE_DATA
								   ? VLAN_CONTROL_PRIORITY
								   : 0));
		if (enqueue(&dataplane->ports[interface->port], frame, precedence))
			return;
		reason = DROP_TX_FULL;
	}
	dataplane_count_drop(dataplane, reason);
	rte_pktmbuf_free(frame);
}

bool port_is_congested(const struct dataplane *dataplane, interface_index_t interface)
{
	uint16_t port = dataplane->interfaces[interface].port;

	return port != NO_PORT &&
	       rte_ring_count(dataplane->ports[port].control_ring) > CONTROL_RING_CONGESTED;
}
