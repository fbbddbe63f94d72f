#include "linux/memberships.h"

#include <errno.h>
#include <netinet/in.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/address.h"
#include "drivers/eal.h"

/*
 * Returns an errno. OSPF itself ignores AllDRouters unless it is DR or Backup. Two groups on each
 * socket stay within net.ipv4.igmp_max_memberships, however many interfaces there are.
 */
static int join(int fd, uint32_t ifindex)
{
	for (ipv4_t group = IPV4(224, 0, 0, 5); group <= IPV4(224, 0, 0, 6); group++) {
		const struct ip_mreqn request = { .imr_multiaddr.s_addr = htonl(group),
						  .imr_ifindex = (int)ifindex };

		setsockopt(fd, IPPROTO_IP, IP_DROP_MEMBERSHIP, &request, sizeof(request));
		if (setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &request, sizeof(request)) != 0)
			return errno;
	}
	return 0;
}

static struct membership await_request(struct memberships *memberships)
{
	pthread_mutex_lock(&memberships->lock);
	while (fifo_is_empty(&memberships->asked))
		pthread_cond_wait(&memberships->has_work, &memberships->lock);

	const struct membership request = fifo_pop(&memberships->asked);

	pthread_mutex_unlock(&memberships->lock);
	return request;
}

static void *work(void *argument)
{
	struct memberships *memberships = argument;

	eal_leave_lcores();
	for (;;) {
		struct membership request = await_request(memberships);

		if (request.ifindex == 0) {
			close(request.fd);
			continue;
		}
		request.error = join(request.fd, request.ifindex);
		pthread_mutex_lock(&memberships->lock);
		fifo_push(&memberships->done, request);
		eventfd_write(memberships->done_fd, 1);
		pthread_mutex_unlock(&memberships->lock);
	}
	return NULL;
}

bool memberships_start(struct memberships *memberships)
{
	pthread_t thread;

	*memberships = (struct memberships){ .done_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC),
					     .lock = PTHREAD_MUTEX_INITIALIZER,
					     .has_work = PTHREAD_COND_INITIALIZER };
	return memberships->done_fd >= 0 &&
	       (errno = pthread_create(&thread, NULL, work, memberships)) == 0 &&
	       pthread_detach(thread) == 0;
}

void memberships_ask(struct memberships *memberships, struct membership request)
{
	pthread_mutex_lock(&memberships->lock);
	fifo_push(&memberships->asked, request);
	pthread_cond_signal(&memberships->has_work);
	pthread_mutex_unlock(&memberships->lock);
}

bool memberships_next(struct memberships *memberships, struct membership *result)
{
	eventfd_t count;

	pthread_mutex_lock(&memberships->lock);

	const bool has_result = !fifo_is_empty(&memberships->done);

	if (has_result)
		*result = fifo_pop(&memberships->done);
	else
		eventfd_read(memberships->done_fd, &count);
	pthread_mutex_unlock(&memberships->lock);
	return has_result;
}
