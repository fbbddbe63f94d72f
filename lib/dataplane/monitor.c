#include "dataplane/monitor.h"

#include "base/clock.h"
#include "dataplane/vlan.h"

/* A sighting lies in the ring as a run of cells: its head, and as many bytes as it stores. */
#define CELL 16
#define RING_CELLS (1U << 19)
#define CELLS(count) ((unsigned int)(offsetof(struct sighting, bytes) + (count) + CELL - 1) / CELL)

static bool is_known_instruction(uint32_t code)
{
	static const uint16_t plain[] = {
		BPF_LD | BPF_W | BPF_ABS,
		BPF_LD | BPF_H | BPF_ABS,
		BPF_LD | BPF_B | BPF_ABS,
		BPF_LD | BPF_W | BPF_IND,
		BPF_LD | BPF_H | BPF_IND,
		BPF_LD | BPF_B | BPF_IND,
		BPF_LD | BPF_LEN,
		BPF_LD | BPF_IMM,
		BPF_LD | BPF_MEM,
		BPF_LDX | BPF_LEN,
		BPF_LDX | BPF_IMM,
		BPF_LDX | BPF_MEM,
		BPF_LDX | BPF_B | BPF_MSH,
		BPF_ST,
		BPF_STX,
		BPF_ALU | BPF_NEG,
		BPF_JMP | BPF_JA,
		BPF_RET | BPF_K,
		BPF_RET | BPF_A,
		BPF_MISC | BPF_TAX,
		BPF_MISC | BPF_TXA,
	};

	for (size_t i = 0; i < COUNT_OF(plain); i++)
		if (code == plain[i])
			return true;
	if (code > UINT8_MAX)
		return false;
	if (BPF_CLASS(code) == BPF_ALU)
		return BPF_OP(code) <= BPF_XOR && BPF_OP(code) != BPF_NEG;
	return BPF_CLASS(code) == BPF_JMP && BPF_OP(code) >= BPF_JEQ && BPF_OP(code) <= BPF_JSET;
}

/* libpcap's own test passes instructions at which it aborts, and a jump backwards. */
bool monitor_accepts(const struct bpf_insn *filter, uint32_t length)
{
	for (uint32_t i = 0; i < length; i++)
		if (!is_known_instruction(filter[i].code) ||
		    (filter[i].code == (BPF_JMP | BPF_JA) && filter[i].k >= length))
			return false;
	return bpf_validate(filter, (int)length);
}

static atomic_uint *mask_for(struct dataplane *dataplane, const struct monitor *monitor)
{
	return monitor->is_trace ? &dataplane->traces : &dataplane->captures;
}

bool monitor_start(struct dataplane *dataplane, struct monitor *monitor)
{
	monitor->place = (uint32_t)__builtin_ctz(~(dataplane->traces | dataplane->captures));
	if (monitor->place >= MAX_MONITORS)
		return false;
	/* On libc's heap, so that it takes nothing from the tables. */
	monitor->ring = memory_aligned((size_t)rte_ring_get_memsize_elem(CELL, RING_CELLS));
	rte_ring_init(monitor->ring, "monitor", RING_CELLS, RING_F_SC_DEQ);
	dataplane->monitors[monitor->place] = monitor;
	atomic_fetch_or(mask_for(dataplane, monitor), 1U << monitor->place);
	return true;
}

void monitor_stop(struct dataplane *dataplane, struct monitor *monitor)
{
	if (monitor->place >= MAX_MONITORS)
		return;
	atomic_fetch_and(mask_for(dataplane, monitor), ~(1U << monitor->place));
	monitor->place = MAX_MONITORS;
	dataplane_settle(dataplane);
}

void monitor_free(struct monitor *monitor)
{
	free(monitor->ring);
}

bool monitor_take(struct monitor *monitor, struct sighting *sighting)
{
	if (rte_ring_dequeue_bulk_elem(monitor->ring, sighting, CELL, CELLS(0), NULL) == 0)
		return false;
	rte_ring_dequeue_bulk_elem(monitor->ring, (char *)sighting + (size_t)CELLS(0) * CELL, CELL,
				   CELLS(sighting->stored) - CELLS(0), NULL);
	return true;
}

static void copy_untagged(struct sighting *sighting, const struct rte_mbuf *frame, uint32_t most)
{
	const uint8_t *ether = rte_pktmbuf_mtod(frame, uint8_t *);
	uint32_t tag = sighting->is_outgoing && vlan_of(frame) != 0 ? VLAN_TAG_SIZE : 0;

	sighting->length = frame->pkt_len - tag;
	sighting->stored = LESSER(frame->data_len - tag, most);
	memcpy(sighting->bytes, ether + tag, sighting->stored);
	if (tag != 0)
		memcpy(sighting->bytes, ether, ETHER_TYPE_AT);
}

static void show_to(const struct worker *worker, uint32_t monitors, struct sighting *sighting,
		    const struct rte_mbuf *frame)
{
	copy_untagged(sighting, frame, MAX_SIGHTING_BYTES);
	sighting->worker = (uint16_t)worker->index;

	const uint32_t whole = sighting->stored;

	each_bit(place, monitors) {
		struct monitor *monitor = worker->dataplane->monitors[place];

		if ((monitor->interface != NO_INTERFACE &&
		     monitor->interface != sighting->interface) ||
		    bpf_filter(monitor->filter, sighting->bytes, sighting->length, whole) == 0 ||
		    atomic_fetch_sub(&monitor->wanted, 1) <= 0)
			continue;
		sighting->time_ns = calendar_ns();
		sighting->stored = LESSER(whole, monitor->snap_length);
		if (rte_ring_enqueue_bulk_elem(monitor->ring, sighting, CELL,
					       CELLS(sighting->stored), NULL) == 0)
			atomic_fetch_add(&monitor->missed, 1);
	}
}

void monitors_capture(const struct worker *worker, interface_index_t interface, bool is_outgoing,
		      const struct rte_mbuf *frame)
{
	struct sighting sighting;

	sighting.interface = (uint16_t)interface;
	sighting.is_outgoing = is_outgoing;
	if (interface != NO_INTERFACE)
		show_to(worker, worker->captures, &sighting, frame);
}

void monitors_trace(const struct worker *worker, interface_index_t interface,
		    const struct rte_mbuf *frame, struct verdict verdict, bool was_looked_up)
{
	const struct neigh *neigh =
		&worker->dataplane->neighs.table[verdict.fate == FATE_SENT ? verdict.neigh : 0];
	struct sighting sighting;

	sighting.interface = (uint16_t)interface;
	sighting.is_outgoing = false;
	sighting.verdict = verdict;
	sighting.hop = (struct next_hop){ neigh->interface, neigh->address };
	sighting.was_looked_up = was_looked_up;
	show_to(worker, worker->traces, &sighting, frame);
}
