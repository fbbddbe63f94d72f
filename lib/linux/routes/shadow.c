#include "linux/routes/shadow.h"

struct counted_form {
	struct route_form form;
	uint32_t users;
	bool holds_object;
};

static struct counted_form *form_at(const struct shadow *shadow, uint32_t index)
{
	return pool_at(&shadow->forms, index);
}

uint32_t shadow_find(const struct shadow *shadow, struct prefix prefix)
{
	return route_table_next(&shadow->routes, prefix, 0);
}

uint32_t shadow_provide(struct shadow *shadow, struct prefix prefix)
{
	const uint32_t index = shadow_find(shadow, prefix);
	const struct rib_route fresh = { .address = prefix.address,
					 .length = (uint8_t)prefix.length };

	return index != 0 ? index : route_table_add(&shadow->routes, &fresh);
}

void shadow_tidy(struct shadow *shadow, uint32_t index)
{
	if (shadow_form(shadow, index) == NULL && !bitmap_has(&shadow->queued, index) &&
	    !bitmap_has(&shadow->refused, index))
		route_table_remove(&shadow->routes, index);
}

const struct route_form *shadow_form(const struct shadow *shadow, uint32_t index)
{
	const uint32_t form = route_table_at(&shadow->routes, index)->group;

	return form != 0 ? &form_at(shadow, form)->form : NULL;
}

static uint32_t hold_form(struct shadow *shadow, const struct route_form *form)
{
	uint32_t *index = map_place(&shadow->forms_by_key, words_key(form, sizeof(*form)));

	if (*index == 0) {
		*index = pool_take(&shadow->forms);
		*form_at(shadow, *index) =
			(struct counted_form){ .form = *form,
					       .holds_object = objects_find(shadow->objects,
									    form->object) != NULL };
		objects_hold(shadow->objects, form->object);
	}
	form_at(shadow, *index)->users++;
	return *index;
}

static void release_form(struct shadow *shadow, uint32_t index)
{
	struct counted_form *counted = form_at(shadow, index);

	if (--counted->users > 0)
		return;
	if (counted->holds_object)
		objects_release(shadow->objects, counted->form.object);
	map_remove(&shadow->forms_by_key, words_key(&counted->form, sizeof(counted->form)));
	pool_give(&shadow->forms, index);
}

void shadow_set_form(struct shadow *shadow, uint32_t index, const struct route_form *form)
{
	struct rib_route *record = route_table_at(&shadow->routes, index);
	const uint32_t old = record->group;

	record->group = form != NULL ? hold_form(shadow, form) : 0;
	if (old != 0)
		release_form(shadow, old);
}

bool shadow_uses_link(const struct shadow *shadow, uint32_t ifindex)
{
	for (uint32_t index = 1; index < shadow->forms.end; index++)
		if (form_at(shadow, index)->form.ifindex == ifindex)
			return true;
	return false;
}

bool shadow_uses_sources(const struct shadow *shadow)
{
	for (uint32_t index = 1; index < shadow->forms.end; index++)
		if (form_at(shadow, index)->form.source != 0)
			return true;
	return false;
}

bool shadow_queue(struct shadow *shadow, uint32_t index)
{
	if (!bitmap_add(&shadow->queued, index))
		return false;
	if (shadow_form(shadow, index) != NULL)
		fifo_push(&shadow->changes, index);
	else
		fifo_push(&shadow->additions, index);
	return true;
}

uint32_t shadow_dequeue(struct shadow *shadow)
{
	if (shadow_queued_count(shadow) == 0)
		return 0;

	const uint32_t index = !fifo_is_empty(&shadow->changes) ? fifo_pop(&shadow->changes)
								: fifo_pop(&shadow->additions);

	bitmap_remove(&shadow->queued, index);
	return index;
}

void shadow_set_refused(struct shadow *shadow, uint32_t index, bool is_refused)
{
	if (is_refused)
		shadow->refused_count += bitmap_add(&shadow->refused, index);
	else
		shadow->refused_count -= bitmap_remove(&shadow->refused, index);
}

void shadow_init(struct shadow *shadow, struct objects *objects)
{
	*shadow = (struct shadow){ .objects = objects, .forms = POOL_OF(struct counted_form) };
	route_table_init(&shadow->routes);
}

void shadow_free(struct shadow *shadow)
{
	route_table_free(&shadow->routes);
	pool_free(&shadow->forms);
	map_free(&shadow->forms_by_key);
	fifo_free(&shadow->changes);
	fifo_free(&shadow->additions);
	bitmap_free(&shadow->queued);
	bitmap_free(&shadow->refused);
}
