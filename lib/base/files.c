#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/vec.h"

bool files_make_parents(const char *path)
{
	char folder[PATH_MAX];

	snprintf(folder, sizeof(folder), "%s", path);
	for (char *slash = folder; *slash != '\0' && (slash = strchr(slash + 1, '/')) != NULL;) {
		*slash = '\0';
		if (mkdir(folder, 0755) != 0 && errno != EEXIST)
			return false;
		*slash = '/';
	}
	return true;
}

static void close_keeping_errno(int fd)
{
	int cause = errno;

	close(fd);
	errno = cause;
}

int files_lock(const char *path)
{
	int fd = files_make_parents(path)
			 ? open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600)
			 : -1;

	if (fd < 0 || flock(fd, LOCK_EX | LOCK_NB) == 0)
		return fd;
	close_keeping_errno(fd);
	return -1;
}

char *files_read(const char *path, size_t limit, size_t *length)
{
	enum {
		CHUNK = 65536
	};
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	VEC(char) text = { 0 };
	ssize_t got;

	if (fd < 0)
		return NULL;
	do {
		vec_reserve(&text, text.count + CHUNK + 1);
		got = read(fd, text.items + text.count, CHUNK);
		text.count += got > 0 ? (uint32_t)got : 0;
	} while (got > 0 && text.count <= limit);
	if (got > 0)
		errno = EFBIG;
	close_keeping_errno(fd);
	if (got != 0)
		vec_free(&text);
	*length = text.count;
	return text.items;
}

static bool write_durably(const char *path, const void *bytes, size_t size)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0600);

	if (fd < 0)
		return false;
	errno = ENOSPC; /* what a short write means */

	bool written = write(fd, bytes, size) == (ssize_t)size && fsync(fd) == 0;
	int cause = errno;

	close(fd);
	/* A part would only keep a full disk full. */
	if (!written)
		unlink(path);
	errno = cause;
	return written;
}

long files_read_number(const char *path, long otherwise)
{
	size_t length;
	char *text = files_read(path, 256, &length), *end = text;
	long number = text != NULL ? strtol(text, &end, 10) : 0;

	if (end == text)
		number = otherwise;
	free(text);
	return number;
}

bool files_replace(const char *path, const char *text)
{
	return files_replace_bytes(path, text, strlen(text));
}

bool files_replace_bytes(const char *path, const void *bytes, size_t size)
{
	char draft[PATH_MAX];

	snprintf(draft, sizeof(draft), "%s.new", path);
	if (!files_make_parents(path) || !write_durably(draft, bytes, size) ||
	    rename(draft, path) != 0)
		return false;

	int folder = open(dirname(draft), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (folder < 0)
		return false;

	bool synced = fsync(folder) == 0;

	close_keeping_errno(folder);
	return synced;
}
