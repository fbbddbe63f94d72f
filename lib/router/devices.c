#include "router/devices.h"

#include "base/log.h"
#include "dataplane/ports.h"
#include "drivers/linux_keeper.h"

#define RETRY_MS 500
/* How long a new port has for its link to come up, and an attempt before it counts as blocked. */
#define PATIENCE_MS 2000
#define LONGEST_OPENING_MS 30000
#define FAREWELL_MS 20
#define POLLS_PER_COUNT 3

_Static_assert(DEVICE_MAX_QUEUES <= MAX_QUEUES, "workers must be able to wait on every queue");
_Static_assert(MAX_PORTS == LINUX_MAX_USES, "any port may be a Linux interface");

static void enter(const struct devices *devices, struct device_slot *slot, enum slot_state state)
{
	slot->state = state;
	slot->since = devices->timers->now;
}

static void note_link(void *context, uint32_t port, bool is_up)
{
	struct devices *devices = context;
	struct device_slot *slot = &devices->slots[port];

	/* A Linux interface that has been away may be up again before the next poll. */
	slot->is_up = is_up && (slot->device.ifindex == 0 || !device_is_lost(&slot->device));
	slot->since = devices->timers->now;
	devices->on_link(devices->context, port);
}

static void note_linux_link(void *context, uint32_t port, const struct linux_link *link)
{
	struct devices *devices = context;
	struct device_slot *slot = &devices->slots[port];
	struct device *device = &slot->device;

	if (link->mtu != slot->linux_mtu) {
		slot->linux_mtu = link->mtu;
		devices->on_mtu(devices->context, port);
	}
	if (memcmp(&link->mac, &device->mac, sizeof(struct mac)) != 0) {
		log_line(LEVEL_INFO, "interface %s: device \"%s\": its Ethernet address is now %s",
			 device->owner, device->name, MAC_TEXT(&link->mac));
		device->mac = link->mac;
		devices->on_mac(devices->context, port);
	}
}

static void take_into_use(struct devices *devices, uint32_t port)
{
	struct device_slot *slot = &devices->slots[port];
	const struct device *device = &slot->device;

	enter(devices, slot, SLOT_OPEN);
	slot->has_failed = false;
	slot->linux_mtu = device->linux_mtu;
	devices->on_mtu(devices->context, port);
	devices->on_mac(devices->context, port);
	port_resume(devices->dataplane, port,
		    &(struct port_device){
			    .id = device->port,
			    .queues = device->queues,
			    .has_control_queue = device->has_control_queue,
			    .checks_checksums = device->checks_checksums,
			    .wake_fds = device->wake_count > 0 ? device->wake_fds : NULL,
		    });
	link_watch_add(&devices->links, device, port);
}

/* Further attempts are quiet, so only a new cause is logged. Returns whether it was one. */
static bool wait_for_turn(struct devices *devices, struct device_slot *slot, const char *why)
{
	const bool is_news = !slot->has_failed || strcmp(why, slot->why) != 0;

	if (is_news)
		log_line(LEVEL_WARNING, "interface %s: waiting for device \"%s\": %s",
			 slot->device.owner, slot->device.name, why);
	memccpy(slot->why, why, '\0', sizeof(slot->why) - 1);
	slot->has_failed = true;
	enter(devices, slot, SLOT_WAITING);
	return is_news;
}

static void wait_after_attempt(struct devices *devices, struct device_slot *slot)
{
	const struct attempt *attempt = &slot->attempt;

	if (wait_for_turn(devices, slot, attempt->error) && attempt->is_quiet &&
	    attempt->warning[0] != '\0')
		log_line(LEVEL_WARNING, "%s", attempt->warning);
}

/* Of device_failure()'s message it keeps what follows the names. */
static void hear_attempt(void *context, enum log_level level, const char *message)
{
	struct attempt *attempt = context;
	const char *names_end = strstr(message, "\": ");

	if (level == LEVEL_ERROR && names_end != NULL)
		snprintf(attempt->error, sizeof(attempt->error), "%s", names_end + 3);
	if (level == LEVEL_WARNING && attempt->warning[0] == '\0')
		snprintf(attempt->warning, sizeof(attempt->warning), "%s", message);
	if (attempt->usual.hear != NULL && !attempt->is_quiet)
		attempt->usual.hear(attempt->usual.context, level, message);
}

static bool try_to_open(struct device_slot *slot)
{
	struct attempt *attempt = &slot->attempt;

	/* Only a device that dials fails without a word. */
	*attempt = (struct attempt){ .is_quiet = slot->has_failed || slot->device.is_optional,
				     .error = "nothing answers at its socket" };
	attempt->usual =
		log_listen((struct log_listener){ hear_attempt, attempt, attempt->is_quiet });

	const bool is_open = device_open(&slot->device);

	log_listen(attempt->usual);
	return is_open;
}

static void *open_or_close(void *argument)
{
	struct device_slot *slot = argument;

	eal_leave_lcores();
	if (slot->is_to_open) {
		try_to_open(slot);
	} else {
		/* A driver complains of an interface that has gone. */
		log_listen((struct log_listener){ .is_alone = slot->has_failed });
		device_close(&slot->device);
	}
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

static bool is_to_close(const struct device_slot *slot)
{
	return slot->is_retired || slot->device.is_attached;
}

/* Closing goes first: the next device may be a successor on the same interface. */
static bool goes_before(const struct device_slot *a, const struct device_slot *b)
{
	return is_to_close(a) != is_to_close(b) ? is_to_close(a) : a->since < b->since;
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
	    (!is_to_close(next) && next->has_failed &&
	     devices->timers->now - next->since < RETRY_MS))
		return;
	next->is_to_open = !is_to_close(next);
	atomic_store(&next->is_done, false);
	if (pthread_create(&next->thread, NULL, open_or_close, next) == 0)
		enter(devices, next, SLOT_BUSY);
}

static void count_losses(const struct devices *devices, struct device *device)
{
	struct device_losses losses = device_take_losses(device);

	counter_add(&devices->dataplane->drops[DROP_RX_MISSED], losses.missed);
	counter_add(&devices->dataplane->drops[DROP_RX_ERROR], losses.damaged);
	counter_add(&devices->dataplane->drops[DROP_NO_MBUF], losses.starved);
}

static void finish_turn(struct devices *devices, uint32_t port)
{
	struct device_slot *slot = &devices->slots[port];

	pthread_join(slot->thread, NULL);
	if (slot->is_retired && !slot->device.is_attached) {
		enter(devices, slot, SLOT_FREE);
		devices_announce_uses(devices);
	} else if (slot->is_retired || !slot->is_to_open) {
		enter(devices, slot, SLOT_WAITING);
	} else if (slot->device.is_attached) {
		take_into_use(devices, port);
	} else {
		wait_after_attempt(devices, slot);
	}
}

static bool is_lost(const struct devices *devices, const struct device_slot *slot)
{
	return (slot->device.ifindex != 0 ||
		(!slot->is_up && devices->timers->now - slot->since >= PATIENCE_MS)) &&
	       device_is_lost(&slot->device);
}

static const char *cause_of_loss(const struct device *device)
{
	if (device->ifindex != 0)
		return "Linux has changed or removed it";
	return device->dials ? "its other end has gone" : "it has failed, or must be reset";
}

static void tend(struct devices *devices, uint32_t port)
{
	struct device_slot *slot = &devices->slots[port];

	if (slot->state == SLOT_BUSY && atomic_load(&slot->is_done))
		finish_turn(devices, port);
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
	if (is_lost(devices, slot)) {
		link_watch_remove(&devices->links, port);
		note_link(devices, port, false);
		port_pause(devices->dataplane, port);
		wait_for_turn(devices, slot, cause_of_loss(&slot->device));
	}
}

void devices_poll(struct devices *devices)
{
	devices->polls++;
	for (uint32_t port = 0; port < MAX_PORTS; port++)
		tend(devices, port);
	start_next_attempt(devices);
	link_watch_poll(&devices->links);
	devices->on_poll(devices->context);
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

/* A name that is none of Linux's is simply never found. */
void devices_announce_uses(struct devices *devices)
{
	struct linux_use uses[MAX_PORTS] = { 0 };

	for (uint32_t port = 0; port < MAX_PORTS; port++) {
		const struct device *device = &devices->slots[port].device;

		if (devices->slots[port].state == SLOT_FREE || !device_may_be_linux(device->name) ||
		    strlen(device->name) >= IF_NAMESIZE)
			continue;
		memcpy(uses[port].name, device->name, IF_NAMESIZE);
		uses[port].is_xdp = device->driver == DRIVER_AF_XDP;
		uses[port].shields_kernel = device->shields_kernel;
	}
	linux_keeper_set_uses(uses);
}

bool devices_open_now(struct devices *devices, uint32_t port)
{
	struct device_slot *slot = &devices->slots[port];

	if (slot->device.blocks)
		return true;
	if (try_to_open(slot))
		take_into_use(devices, port);
	else if (slot->device.dials || slot->device.is_optional)
		wait_after_attempt(devices, slot);
	return slot->state == SLOT_OPEN || slot->has_failed;
}

const char *devices_why_missing(const struct devices *devices, uint32_t port)
{
	const struct device_slot *slot = &devices->slots[port];

	if (slot->has_failed)
		return slot->why;
	return slot->state != SLOT_OPEN && slot->device.blocks ? "its other end has not come"
							       : NULL;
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
	return linux_keeper_is_settled();
}

bool devices_init(struct devices *devices, bool may_have_any)
{
	devices->timer.expire = on_timer;
	devices->links = (struct link_watch){ .on_change = note_link,
					      .on_linux_link = note_linux_link,
					      .context = devices };
	return !may_have_any || link_watch_init(&devices->links);
}

/* A device that a thread still has goes with the process. */
void devices_close(struct devices *devices)
{
	for (uint32_t port = 0; port < MAX_PORTS; port++)
		if (devices->slots[port].state == SLOT_OPEN ||
		    devices->slots[port].state == SLOT_WAITING)
			device_close(&devices->slots[port].device);
	link_watch_free(&devices->links);
}
