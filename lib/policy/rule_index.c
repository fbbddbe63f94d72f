#include "policy/rule_index.h"

#include "base/map.h"

#define KEY_BITS (32 + TRIE_PADDING)
#define NODE_PARTS (1U << NODE_BITS)
/* With this many patterns the root takes three nodes' bits, and 1 MB, instead of two nodes'. */
#define MANY_PATTERNS 8192

/* The addresses from `start`, which is padded, to the next span have this chain. */
struct span {
	uint64_t start;
	uint32_t chain;
};

struct builder {
	const struct filter *filter;
	struct rule_index *index;
	struct map known_steps;
	VEC(struct span) spans;
	uint32_t at; /* the span that the trie has reached */
};

static int compare_patterns(const void *left, const void *right)
{
	const struct rule_pattern *a = left, *b = right;

	if (a->pattern.prefix.address != b->pattern.prefix.address)
		return ORDER(a->pattern.prefix.address, b->pattern.prefix.address);
	if (a->pattern.prefix.length != b->pattern.prefix.length)
		return ORDER(a->pattern.prefix.length, b->pattern.prefix.length);
	return ORDER(a->rule, b->rule);
}

static void list_patterns(const struct filter *filter, struct rule_index *index)
{
	for (uint32_t place = 0; place < filter->rules.count; place++) {
		const struct filter_rule *rule = &filter->rules.items[place];

		if (!rule->has_prefixes)
			vec_push(&index->patterns,
				 (struct rule_pattern){ .pattern.longest = 32, .rule = place });
		vec_each(pattern, &rule->prefixes)
			vec_push(&index->patterns,
				 (struct rule_pattern){ .pattern = *pattern, .rule = place });
	}
	if (index->patterns.count > 0)
		qsort(index->patterns.items, index->patterns.count, sizeof(struct rule_pattern),
		      compare_patterns);
}

/* Returns the chain with the pattern at its head. One rule's patterns share a step. */
static uint32_t prepend(struct builder *builder, const struct rule_pattern *listed, uint32_t chain)
{
	struct rule_index *index = builder->index;
	const struct filter_rule *rule = &builder->filter->rules.items[listed->rule];
	const struct rule_step *head = &index->steps.items[chain];
	struct rule_step step = { .rule = listed->rule,
				  .has_conditions = filter_rule_has_conditions(rule),
				  .rejects = rule->action == FILTER_REJECT,
				  .sets = rule->has_set,
				  .next = chain,
				  .skip = head->rule > listed->rule ? head->skip : chain };

	if (head->rule == listed->rule)
		step = *head;
	step.lengths |= lengths_between(listed->pattern.shortest, listed->pattern.longest);

	const uint64_t lengths = step.lengths;
	uint32_t *known = map_place(&builder->known_steps,
				    (struct map_key){ (uint32_t)(lengths >> 1), step.next,
						      listed->rule << 1 | (lengths & 1) });

	if (*known == 0) {
		*known = index->steps.count;
		vec_push(&index->steps, step);
	}
	return *known;
}

static void begin_span(struct builder *builder, uint64_t address, uint32_t chain)
{
	const struct span span = { address << TRIE_PADDING, chain };
	__typeof__(builder->spans) *spans = &builder->spans;

	if (spans->count > 0 && spans->items[spans->count - 1].start == span.start)
		spans->count--;
	if (spans->count == 0 || spans->items[spans->count - 1].chain != chain)
		vec_push(spans, span);
}

/* The prefixes around the place that the sweep has reached, after one that stands for none. */
struct nest {
	struct {
		uint64_t end;
		uint32_t first_pattern; /* plus one */
		uint32_t chain;
	} levels[34];
	uint32_t depth;
};

static void leave_prefixes_before(struct builder *builder, struct nest *nest, uint64_t address)
{
	for (; nest->depth > 0 && nest->levels[nest->depth].end <= address; nest->depth--)
		begin_span(builder, nest->levels[nest->depth].end,
			   nest->levels[nest->depth - 1].chain);
}

static void make_spans(struct builder *builder)
{
	struct rule_pattern *patterns = builder->index->patterns.items;
	const uint32_t count = builder->index->patterns.count;
	struct nest nest = { 0 };

	begin_span(builder, 0, 0);
	for (uint32_t first = 0, end = 0; first < count; first = end) {
		const struct prefix prefix = patterns[first].pattern.prefix;

		leave_prefixes_before(builder, &nest, prefix.address);
		while (end < count && prefix_equal(patterns[end].pattern.prefix, prefix))
			patterns[end++].outer = nest.levels[nest.depth].first_pattern;

		uint32_t chain = nest.levels[nest.depth++].chain;

		for (uint32_t i = end; i-- > first;)
			chain = prepend(builder, &patterns[i], chain);
		nest.levels[nest.depth].end = prefix_last(prefix) + 1ULL;
		nest.levels[nest.depth].first_pattern = first + 1;
		nest.levels[nest.depth].chain = chain;
		begin_span(builder, prefix.address, chain);
	}
	leave_prefixes_before(builder, &nest, UINT32_MAX);
	vec_push(&builder->spans, (struct span){ .start = 1ULL << KEY_BITS });
}

/* For the 2^bits keys from `start`. Calls must come in the order of their keys. */
static uint32_t make_branch(struct builder *builder, uint64_t start, uint32_t bits)
{
	const struct span *spans = builder->spans.items;
	struct rule_index *index = builder->index;

	while (spans[builder->at + 1].start <= start)
		builder->at++;
	if (spans[builder->at + 1].start >= start + (1ULL << bits))
		return spans[builder->at].chain;

	uint32_t node[2 + NODE_PARTS], size = 2;
	uint64_t changes = 0;

	for (uint64_t part = 0; part < NODE_PARTS; part++) {
		node[size] = make_branch(builder, start + (part << (bits - NODE_BITS)),
					 bits - NODE_BITS);
		if (part == 0 || node[size] != node[size - 1]) {
			changes |= 1ULL << part;
			size++;
		}
	}
	memcpy(node, &changes, sizeof(changes));
	for (uint32_t i = 0; i < size; i++)
		vec_push(&index->nodes, node[i]);
	return BRANCH_IS_NODE + index->nodes.count - size;
}

struct rule_index *rule_index_create(const struct filter *filter)
{
	struct rule_index *index = memory_zeroed(1, sizeof(*index));
	struct builder builder = { .filter = filter, .index = index };

	list_patterns(filter, index);
	vec_push(&index->steps, (struct rule_step){ .rule = filter->rules.count, .rejects = true });
	make_spans(&builder);

	const uint32_t root_bits = (index->patterns.count >= MANY_PATTERNS ? 3 : 2) * NODE_BITS;

	index->root_shift = KEY_BITS - root_bits;
	index->root = memory_zeroed(1UL << root_bits, sizeof(*index->root));
	for (uint64_t i = 0; i < 1ULL << root_bits; i++)
		index->root[i] = make_branch(&builder, i << index->root_shift, index->root_shift);
	map_free(&builder.known_steps);
	vec_free(&builder.spans);
	return index;
}

void rule_index_free(struct rule_index *index)
{
	if (index == NULL)
		return;
	free(index->root);
	vec_free(&index->nodes);
	vec_free(&index->steps);
	vec_free(&index->patterns);
	free(index);
}

const struct rule_pattern *rule_index_find(const struct rule_index *index, struct prefix prefix)
{
	const struct rule_pattern wanted = { .pattern.prefix = prefix };
	uint32_t low = 0, high = index->patterns.count;

	while (low < high) {
		const uint32_t middle = low + (high - low) / 2;

		if (compare_patterns(&index->patterns.items[middle], &wanted) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return &index->patterns.items[low];
}
