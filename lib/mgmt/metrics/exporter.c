#include "mgmt/metrics/exporter.h"

#include <errno.h>
#include <microhttpd.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/endpoint.h"

#define MAX_CONNECTIONS 64
#define IDLE_TIMEOUT_SECONDS 10
#define PATIENCE_MS 3000
/* However many scrape, the control lcore is asked no more often. */
#define FRESH_MS 50

void exporter_serve(struct exporter *exporter, const struct view *view)
{
	eventfd_t count;

	if (eventfd_read(exporter->request_fd, &count) != 0)
		return;
	samples_collect(&exporter->samples, view);
	eventfd_write(exporter->answer_fd, 1);
}

static bool refresh(struct exporter *exporter)
{
	eventfd_t count;

	if (!exporter->awaits_answer && clock_ms() < exporter->collected_at + FRESH_MS)
		return true;
	if (!exporter->awaits_answer)
		eventfd_write(exporter->request_fd, 1);
	poll(&(struct pollfd){ .fd = exporter->answer_fd, .events = POLLIN }, 1, PATIENCE_MS);
	exporter->awaits_answer = eventfd_read(exporter->answer_fd, &count) != 0;
	exporter->collected_at = clock_ms();
	return !exporter->awaits_answer;
}

/* Returns the status. */
static unsigned int write_page(struct exporter *exporter, const char *url, const char *method,
			       FILE *page)
{
	if (strcmp(url, "/metrics") != 0 || (strcmp(method, MHD_HTTP_METHOD_GET) != 0 &&
					     strcmp(method, MHD_HTTP_METHOD_HEAD) != 0)) {
		fputs("There is only GET /metrics.\n", page);
		return MHD_HTTP_NOT_FOUND;
	}
	if (!refresh(exporter)) {
		fputs("The control lcore does not answer.\n", page);
		return MHD_HTTP_SERVICE_UNAVAILABLE;
	}
	samples_write(&exporter->samples, page);
	return MHD_HTTP_OK;
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *url,
				  const char *method, const char *version, const char *upload,
				  size_t *upload_size, void **request)
{
	struct exporter *exporter = context;
	char *text;
	size_t size;

	(void)version, (void)upload, (void)upload_size, (void)request;
	if (!exporter->is_prepared)
		exporter->prepare_thread();
	exporter->is_prepared = true;

	FILE *page = memory_open_stream(&text, &size);
	unsigned int status = write_page(exporter, url, method, page);

	fclose(page);

	struct MHD_Response *response =
		MHD_create_response_from_buffer(size, text, MHD_RESPMEM_MUST_COPY);

	free(text);
	if (response == NULL)
		return MHD_NO;
	MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE,
				"text/plain; version=0.0.4; charset=utf-8");

	enum MHD_Result result = MHD_queue_response(connection, status, response);

	MHD_destroy_response(response);
	return result;
}

/* The address may be one that host_interface or the system has yet to bring up. */
static int listen_on(const char *address)
{
	struct sockaddr_storage endpoint = { 0 };

	endpoint_parse(address, &endpoint);

	int fd = socket(endpoint.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (fd >= 0) {
		setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int));
		setsockopt(fd, IPPROTO_IP, IP_FREEBIND, &(int){ 1 }, sizeof(int));
		if (bind(fd, (struct sockaddr *)&endpoint, sizeof(endpoint)) == 0 &&
		    listen(fd, SOMAXCONN) == 0)
			return fd;
	}
	log_line(LEVEL_ERROR, "metrics: cannot listen on %s: %s; choose another address or port",
		 address, strerror(errno));
	close(fd);
	return -1;
}

bool exporter_start(struct exporter *exporter, const char *address, void (*prepare_thread)(void))
{
	*exporter = (struct exporter){ .request_fd = -1, .prepare_thread = prepare_thread };
	if (address == NULL)
		return true;

	int listener = listen_on(address);

	if (listener < 0)
		return false;
	exporter->request_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	exporter->answer_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	return MHD_start_daemon(MHD_USE_POLL_INTERNAL_THREAD, 0, NULL, NULL, on_request, exporter,
				MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_CONNECTION_LIMIT,
				(unsigned int)MAX_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT,
				(unsigned int)IDLE_TIMEOUT_SECONDS, MHD_OPTION_END) != NULL ||
	       log_failure("metrics: the HTTP server did not start");
}
