/* The containers, each against a plain array. */
#include "base/address_index.h"
#include "base/bitmap.h"
#include "base/fifo.h"
#include "base/hops.h"
#include "base/random.h"
#include "base/text.h"
#include "base/timer.h"
#include "support/check.h"

static void exercise_map(uint64_t seed)
{
	uint32_t plain[500] = { 0 }, count = 0;
	struct map map = { 0 };

	for (int step = 0; step < 20000; step++) {
		uint32_t at = random_below(&seed, COUNT_OF(plain)), value = random_below(&seed, 3);
		struct map_key key = { at % 7, at / 7 % 5, at / 35 };

		CHECK_EQUAL(map_get(&map, key), plain[at]);
		count += (value != 0) - (plain[at] != 0);
		plain[at] = value;
		if (value == 0)
			map_remove(&map, key);
		else
			map_put(&map, key, value);
		CHECK_EQUAL(map.count, count);
	}
	map_free(&map);
}

TEST(a_map_holds_what_was_put)
{
	test_each_seed(5, exercise_map);
}

static void exercise_fifo(uint64_t seed)
{
	FIFO(uint32_t) fifo = { 0 };

	fifo.head = fifo.tail = UINT32_MAX - random_below(&seed, 300);
	for (int step = 0; step < 3000; step++) {
		if (random_below(&seed, 5) < 3) {
			uint32_t position = fifo.tail;

			fifo_push(&fifo, position);
		} else if (!fifo_is_empty(&fifo)) {
			uint32_t position = fifo.head;

			CHECK_EQUAL(fifo_pop(&fifo), position);
		}
	}
	fifo_free(&fifo);
}

TEST(a_fifo_keeps_positions_as_it_grows_and_wraps)
{
	test_each_seed(20, exercise_fifo);
}

static uint64_t last_deadline;

static void check_order(struct timer *timer)
{
	CHECK(timer->deadline >= last_deadline);
	last_deadline = timer->deadline;
}

static void exercise_timers(uint64_t seed)
{
	struct timer all[64];
	struct timers timers = { 0 };

	last_deadline = 0;
	for (size_t i = 0; i < COUNT_OF(all); i++)
		all[i] = (struct timer){ .expire = check_order };
	for (int step = 0; step < 5000; step++) {
		timer_start(&timers, &all[random_below(&seed, COUNT_OF(all))],
			    random_below(&seed, 100));
		timer_stop(&timers, &all[random_below(&seed, COUNT_OF(all))]);
		timers_run(&timers, timers.now + random_below(&seed, 3));
		for (size_t i = 0; i < COUNT_OF(all); i++)
			CHECK(!timer_is_running(&all[i]) || all[i].deadline > timers.now);
	}
	timers_free(&timers);
}

TEST(timers_expire_in_order_and_on_time)
{
	test_each_seed(5, exercise_timers);
}

TEST(equal_hop_sets_share_a_number_across_a_sweep_and_keep_their_lowest_64)
{
	struct hop_sets sets;
	struct bitmap used = { 0 };
	uint32_t up = 0, down = 0;

	hop_sets_init(&sets);
	for (uint32_t i = 0; i < 100; i++)
		up = hops_union(&sets, up, hops_single(&sets, (struct next_hop){ i, 1 }));
	bitmap_add(&used, up);
	hop_sets_sweep(&sets, &used);
	CHECK_EQUAL(sets.sets.count, 1);
	for (uint32_t i = 100; i-- > 0;)
		down = hops_union(&sets, down, hops_single(&sets, (struct next_hop){ i, 1 }));
	CHECK_EQUAL(up, down);
	CHECK_EQUAL(hops_of(&sets, up)->count, MAX_NEXT_HOPS);
	CHECK_EQUAL(hops_of(&sets, up)->hops[63].interface, 63);
	bitmap_free(&used);
	hop_sets_free(&sets);
}

TEST(text_that_could_steer_a_terminal_is_made_printable)
{
	char text[] = "a\033[2J\n caf\xc3\xa9 \xc2\x9b \xe2\x80\xa8 \xff \xc0\x80 \xed\xa0\x80 "
		      "\xf0\x9f\x8c\x8a \xe2\x82";

	CHECK(!text_is_printable(text));
	CHECK_TEXT(text_make_printable(text),
		   "a?[2J? caf\xc3\xa9 ?? ??? ? ?? ??? \xf0\x9f\x8c\x8a ??");
	CHECK(text_is_printable(text));
}

static void note_visit(void *visited, uint32_t number)
{
	CHECK(bitmap_add(visited, number));
}

TEST(an_address_index_finds_exactly_those_inside_a_prefix)
{
	uint32_t addresses[300] = { 0 }; /* 0 for a number that is absent */
	struct address_index index;
	uint64_t random = 1;

	address_index_init(&index);
	for (int round = 0; round < 3000; round++) {
		const uint32_t number = random_below(&random, COUNT_OF(addresses));
		/* Few bits vary, so that addresses repeat and share long prefixes. */
		const uint32_t address = (random_next(&random) & 0x81000107) | 0x100000;
		const struct prefix prefix = prefix_of(address, random_below(&random, 33));
		struct bitmap visited = { 0 };

		if (addresses[number] != 0)
			address_index_remove(&index, addresses[number], number);
		else
			address_index_add(&index, address, number);
		addresses[number] = addresses[number] != 0 ? 0 : address;
		address_index_visit(&index, prefix, note_visit, &visited);
		for (uint32_t i = 0; i < COUNT_OF(addresses); i++)
			CHECK_EQUAL(bitmap_has(&visited, i),
				    addresses[i] != 0 && prefix_contains(prefix, addresses[i]));
		bitmap_free(&visited);
	}
	address_index_free(&index);
}
