/* What FRR and BIRD call our keys. */
#pragma once

struct synonym {
	const char *ours;   /* NULL ends the table */
	const char *theirs; /* with spaces between them */
	const char *hint;   /* where the value differs too; or NULL */
};

extern const struct synonym synonyms[];
