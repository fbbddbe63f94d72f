#include "ospf/lsdb/lsa.h"

#include <stdlib.h>

int lsa_compare(const struct lsa_header *a, const struct lsa_header *b)
{
	/* The higher sequence number, and then the larger checksum. */
	if (a->sequence != b->sequence)
		return a->sequence > b->sequence ? 1 : -1;
	if (a->checksum != b->checksum)
		return a->checksum > b->checksum ? 1 : -1;
	/* The one at MaxAge, so that a flush replaces the LSA that it flushes. */
	if ((a->age == MAX_AGE) != (b->age == MAX_AGE))
		return a->age == MAX_AGE ? 1 : -1;
	/* The younger, if flooding cannot explain the difference. */
	if (abs(a->age - b->age) > MAX_AGE_DIFF)
		return a->age < b->age ? 1 : -1;
	return 0;
}
