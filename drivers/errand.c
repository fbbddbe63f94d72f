#include "drivers/errand.h"

#include <unistd.h>

#include "drivers/eal.h"

#define NAP_US 100

static void *serve(void *argument)
{
	struct errand *errand = argument;

	eal_leave_lcores();
	for (;;) {
		while (sem_wait(&errand->is_wanted) != 0)
			continue;
		if (errand->run == NULL)
			return NULL;
		errand->run(errand->context);
		atomic_store(&errand->is_running, false);
	}
}

void errand_begin(struct errand *errand, void (*run)(void *context), void *context)
{
	if (!errand->has_thread)
		errand->has_thread = sem_init(&errand->is_wanted, false, 0) == 0 &&
				     pthread_create(&errand->thread, NULL, serve, errand) == 0;
	if (!errand->has_thread) {
		run(context);
		return;
	}
	errand->run = run;
	errand->context = context;
	atomic_store(&errand->is_running, true);
	sem_post(&errand->is_wanted);
}

void errand_finish(struct errand *errand)
{
	if (!errand->has_thread)
		return;
	while (errand_is_running(errand))
		usleep(NAP_US);
	errand->run = NULL;
	sem_post(&errand->is_wanted);
	pthread_join(errand->thread, NULL);
	errand->has_thread = false;
}
