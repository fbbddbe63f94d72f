#include "config/faults.h"

#include <stdarg.h>
#include <string.h>

#include "base/text.h"

void faults_begin_span(struct faults *faults, uint32_t first, const char *file, uint32_t file_line)
{
	vec_push(&faults->spans,
		 (struct span){ first, text_make_printable(memory_copy(file, strlen(file) + 1)),
				file_line });
}

void fault_at(struct faults *faults, uint32_t line, const char *format, ...)
{
	char message[512];
	va_list arguments;

	if (faults->count++ >= MAX_FAULTS)
		return;
	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	/* Values from the file are quoted in it, and must not steer a terminal. */
	text_make_printable(message);
	vec_push(&faults->list,
		 (struct fault){ line, faults->count, memory_copy(message, strlen(message) + 1) });
}

void faults_retract(struct faults *faults, uint32_t order)
{
	if (order == 0 || order > faults->list.count)
		return;
	free(faults->list.items[order - 1].message);
	faults->list.items[order - 1].message = NULL;
}

static int compare_faults(const void *left, const void *right)
{
	const struct fault *a = left, *b = right;

	return a->line != b->line ? ORDER(a->line, b->line) : ORDER(a->order, b->order);
}

void faults_print(struct faults *faults, FILE *stream)
{
	const struct span *span = faults->spans.items;

	if (faults->count == 0)
		return;
	qsort(faults->list.items, faults->list.count, sizeof(struct fault), compare_faults);
	vec_each(fault, &faults->list) {
		while (span + 1 < faults->spans.items + faults->spans.count &&
		       span[1].first <= fault->line)
			span++;
		if (fault->message == NULL)
			continue;
		if (fault->line == 0)
			fprintf(stream, "%s: %s\n", span->file, fault->message);
		else
			fprintf(stream, "%s:%u: %s\n", span->file,
				span->file_line + (fault->line - span->first), fault->message);
	}
	if (faults->count > MAX_FAULTS)
		fprintf(stream, "%s: %u more are not shown\n", faults->spans.items[0].file,
			faults->count - MAX_FAULTS);
}

void faults_clear(struct faults *faults)
{
	vec_each(fault, &faults->list)
		free(fault->message);
	vec_free(&faults->list);
	faults->count = 0;
}

void faults_free(struct faults *faults)
{
	faults_clear(faults);
	vec_each(span, &faults->spans)
		free(span->file);
	vec_free(&faults->spans);
}
