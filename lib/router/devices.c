#include "router/devices.h"

#include "base/log.h"
#include "dataplane/ports.h"

#define RETRY_MS 500
/* How long a new port has for its link to come up, and an attempt before it counts as blocked. */
#define PATIENCE_MS 2000
#define LONGEST_OPENING_MS 30000
#define FAREWELL_MS 20
#define POLLS_PER_COUNT 3

_Static_assert(DEVICE_MAX_QUEUES <= MAX_QUEUES, "workers must be able to wait on every queue");

static void enter(const struct devices *devices, struct device_slot *slot, enum slot_state state)
{
	slot->state = state;
	slot->since = devices->timers->now;
}

static void note_link(void *context, uint32_t port, bool is_up)
{
	struct devices *devices = context;

	devices->slots[port].is_up = is_up;
	devices->slots[port].since = devices->timers->now;
	devices->on_link(devices->context, port);
}

static void take_into_use(struct devices *devices, uint32_t port)
{
	struct device_slot *slot = &devices->slots[port];
	const struct device *device = &slot->device;

	enter(devices, slot, SLOT_OPEN);
	slot->has_failed = false;
	devices->on_open(devices->context, port);
	port_resume(devices->dataplane, port,
		    &(struct port_device){
			    .id = device->port,
			    .queues = device->queues,
			    .has_control_queue = device->has_control_queue,
			    .checks_checksums = device->checks_checksums,
			    .hashes_flows = device->hashes_flows,
			    .wake_fds = device->wake_count > 0 ? device->wake_fds : NULL,
		    });
	link_watch_add(&devices->links, device, port);
}

static void wait_for_turn(struct devices *devices, struct device_slot *slot, const char *why)
{
	if (!slot->has_failed)
		log_line(LEVEL_WARNING, "interface %s: device \"%s\": %s; waiting for it",
			 slot->device.owner, slot->device.name, why);
	slot->has_failed = true;
	enter(devices, slot, SLOT_WAITING);
}

static void *open_anew(void *argument)
{
	struct device_slot *slot = argument;

	eal_leave_lcores();
	log_listen((struct log_listener){ .is_alone = slot->has_failed });
	device_close(&slot->device);
	if (slot->is_to_open)
		device_open(&slot->device);
	atomic_store(&slot->is_done, true);
	return NULL;
}

/* DPDK probes one device at a time, but one that waits for a peer is past what they share. */
static bool is_any_opening(const struct devices *devices)
{
	for (const struct device_slot *slot = devices->slots; slot < devices->slots + MAX_PORTS;
	     slot++)
		if (slot->state == SLOT_BUSY && (!slot->device.blocks || !slot->is_to_open ||
						 devices->timers->now - slot->since < RETRY_MS))
			return true;
	return false;
}

/* A retired device goes first: the next one may be its successor on the same interface. */
static bool goes_before(const struct device_slot *a, const struct device_slot *b)
{
	return a->is_retired != b->is_retired ? a->is_retired : a->since < b->since;
}

static void start_next_attempt(struct devices *devices)
{
	struct device_slot *next = NULL;

	for (struct device_slot *slot = devices->slots; slot < devices->slots + MAX_PORTS; slot++) {
		if (slot->state == SLOT_OPEN && slot->is_retired)
			return;
		if (slot->state == SLOT_WAITING && (next == NULL || goes_before(slot, next)))
			next = slot;
	}
	if (next == NULL || is_any_opening(devices) ||
	    (next->has_failed && devices->timers->now - next->since < RETRY_MS))
		return;
	next->is_to_open = !next->is_retired;
	atomic_store(&next->is_done, false);
	if (pthread_create(&next->thread, NULL, open_anew, next) == 0)
		enter(devices, next, SLOT_BUSY);
}

static void count_losses(const struct devices *devices, struct device *device)
{
	struct device_losses losses = device_take_losses(device);

	counter_add(&devices->dataplane->drops[DROP_RX_MISSED], losses.missed);
	counter_add(&devices->dataplane->drops[DROP_RX_ERROR], losses.damaged);
	counter_add(&devices->dataplane->drops[DROP_NO_MBUF], losses.starved);
}

static void tend(struct devices *devices, uint32_t port)
{
	struct device_slot *slot = &devices->slots[port];

	if (slot->state == SLOT_BUSY && atomic_load(&slot->is_done)) {
		pthread_join(slot->thread, NULL);
		if (slot->is_retired)
			enter(devices, slot, slot->device.is_attached ? SLOT_WAITING : SLOT_FREE);
		else if (slot->device.is_attached)
			take_into_use(devices, port);
		else
			wait_for_turn(devices, slot, "it cannot be opened");
	}
	/* Its last Hellos have had time to leave. */
	if (slot->state == SLOT_OPEN && slot->is_retired &&
	    devices->timers->now - slot->since >= FAREWELL_MS) {
		port_pause(devices->dataplane, port);
		enter(devices, slot, SLOT_WAITING);
	}
	if (slot->state != SLOT_OPEN || slot->is_retired)
		return;
	if (devices->polls % POLLS_PER_COUNT == 0)
		count_losses(devices, &slot->device);
	if (!slot->is_up && devices->timers->now - slot->since >= PATIENCE_MS &&
	    device_is_lost(&slot->device)) {
		link_watch_remove(&devices->links, port);
		port_pause(devices->dataplane, port);
		wait_for_turn(devices, slot, "its other end has gone");
	}
}

void devices_poll(struct devices *devices)
{
	devices->polls++;
	for (uint32_t port = 0; port < MAX_PORTS; port++)
		tend(devices, port);
	start_next_attempt(devices);
	link_watch_poll(&devices->links);
	timer_start(devices->timers, &devices->timer, LINK_POLL_MS);
}

static void on_timer(struct timer *timer)
{
	devices_poll(OWNER_OF(timer, struct devices, timer));
}

void devices_add(struct devices *devices, uint32_t port, const struct device *device)
{
	struct device_slot *slot = &devices->slots[port];

	*slot = (struct device_slot){ .device = *device };
	slot->device.link_event_fd = devices->links.event_fd;
	enter(devices, slot, SLOT_WAITING);
}

bool devices_open_now(struct devices *devices, uint32_t port)
{
	struct device_slot *slot = &devices->slots[port];

	if (slot->device.blocks)
		return true;
	if (device_open(&slot->device))
		take_into_use(devices, port);
	else if (slot->device.dials)
		wait_for_turn(devices, slot, "nothing answers at its socket");
	return slot->state == SLOT_OPEN || slot->device.dials;
}

void devices_retire(struct devices *devices, uint32_t port)
{
	struct device_slot *slot = &devices->slots[port];

	link_watch_remove(&devices->links, port);
	slot->is_retired = true;
	slot->is_up = false;
	slot->since = devices->timers->now;
}

bool devices_are_settled(const struct devices *devices)
{
	for (const struct device_slot *slot = devices->slots; slot < devices->slots + MAX_PORTS;
	     slot++)
		if (slot->state != SLOT_FREE && (slot->state != SLOT_OPEN || slot->is_retired) &&
		    !slot->has_failed && !slot->device.blocks &&
		    devices->timers->now - slot->since < LONGEST_OPENING_MS)
			return false;
	return true;
}

bool devices_init(struct devices *devices)
{
	devices->timer.expire = on_timer;
	return link_watch_init(&devices->links, note_link, devices);
}

/* A device that a thread still has goes with the process. */
void devices_close(struct devices *devices)
{
	for (uint32_t port = 0; port < MAX_PORTS; port++)
		if (devices->slots[port].state == SLOT_OPEN)
			device_close(&devices->slots[port].device);
	link_watch_free(&devices->links);
}
