#include "drivers/linux_changes.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "base/files.h"
#include "base/log.h"
#include "base/text.h"

/*
 * The first line is this, with the format's version, then the boot's ID and the namespace's cookie.
 * Each further one is a change: IFINDEX NAME SETTING FOUND SET WAS_GLOBAL.
 */
#define HEADING "spate-linux-settings 1 "
#define FILE_NAME "linux-settings"
#define LARGEST_FILE (1U << 20)
#define HEADING_SIZE 128

/* Settings last as long as the kernel and the network namespace do. */
static const char *own_heading(char heading[HEADING_SIZE])
{
	size_t length;
	char *boot = files_read("/proc/sys/kernel/random/boot_id", 64, &length);
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	uint64_t cookie = 0;

	getsockopt(fd, SOL_SOCKET, SO_NETNS_COOKIE, &cookie, &(socklen_t){ sizeof(cookie) });
	close(fd);
	snprintf(heading, HEADING_SIZE, HEADING "%.36s %lu\n", boot != NULL ? boot : "-", cookie);
	free(boot);
	return heading;
}

static bool parse_number(const char *word, long *number)
{
	char *end;

	*number = strtol(word, &end, 10);
	return end != word && *end == '\0' && *number >= 0 && *number <= INT_MAX;
}

static bool parse_change(char *line, struct linux_change *change)
{
	const char *words[6];
	long ifindex, was_global;

	for (size_t i = 0; i < COUNT_OF(words); i++)
		if ((words[i] = strsep(&line, " ")) == NULL)
			return false;
	*change = (struct linux_change){ 0 };
	while (change->setting < LINUX_SETTING_COUNT &&
	       strcmp(words[2], linux_setting_names[change->setting]) != 0)
		change->setting++;
	if (line != NULL || change->setting == LINUX_SETTING_COUNT ||
	    !parse_number(words[0], &ifindex) || !parse_number(words[3], &change->found) ||
	    !parse_number(words[4], &change->set) || !parse_number(words[5], &was_global))
		return false;
	snprintf(change->name, sizeof(change->name), "%s", words[1]);
	change->ifindex = (uint32_t)ifindex;
	change->was_global = was_global != 0;
	return true;
}

/* Returns false if the text is damaged. The lines before the damage still count. */
static bool parse(struct linux_changes *changes, char *text)
{
	char heading[HEADING_SIZE];
	struct linux_change change;

	if (!starts_with(text, own_heading(heading)))
		return starts_with(text, HEADING);
	text += strlen(heading);
	while (*text != '\0') {
		char *line = strsep(&text, "\n");

		if (text == NULL || !parse_change(line, &change))
			return false;
		vec_push(&changes->list, change);
	}
	return true;
}

void linux_changes_load(struct linux_changes *changes, const char *state_dir,
			const char *former_dir)
{
	char path[PATH_MAX];
	size_t length;

	snprintf(changes->path, sizeof(changes->path), "%s/" FILE_NAME, state_dir);
	snprintf(path, sizeof(path), "%s/" FILE_NAME, former_dir != NULL ? former_dir : state_dir);

	char *text = files_read(path, LARGEST_FILE, &length);

	if (text == NULL && (errno == ENOENT || errno == ENOTDIR))
		return;
	if (text == NULL || !parse(changes, text))
		log_line(LEVEL_WARNING,
			 "%s is unreadable, damaged or of a newer format; what an earlier spated "
			 "changed in Linux may stay so",
			 path);
	free(text);
	changes->is_unsaved = true;
	if (strcmp(path, changes->path) != 0) {
		unlink(path);
		linux_changes_save(changes);
	}
}

void linux_changes_save(struct linux_changes *changes)
{
	char heading[HEADING_SIZE], *text;
	size_t size;

	if (!changes->is_unsaved)
		return;
	changes->is_unsaved = false;
	if (changes->list.count == 0) {
		unlink(changes->path);
		return;
	}

	FILE *stream = memory_open_stream(&text, &size);

	fputs(own_heading(heading), stream);
	vec_each(change, &changes->list)
		fprintf(stream, "%u %s %s %ld %ld %d\n", change->ifindex, change->name,
			linux_setting_names[change->setting], change->found, change->set,
			change->was_global);
	fclose(stream);
	if (!files_replace(changes->path, text))
		log_line(LEVEL_WARNING,
			 "cannot write %s: %s; after a restart or a crash, Linux's settings will "
			 "not be restored",
			 changes->path, strerror(errno));
	free(text);
}

static struct linux_change *find(const struct linux_changes *changes, uint32_t ifindex,
				 enum linux_setting setting)
{
	vec_each(change, &changes->list)
		if (change->ifindex == ifindex && change->setting == setting)
			return change;
	return NULL;
}

bool linux_changes_make(struct linux_changes *changes, const struct linux_link *link,
			enum linux_setting setting, long value)
{
	const long found = linux_setting_read(link, setting);
	struct linux_change *change = find(changes, link->ifindex, setting);

	if (!linux_setting_write(link, setting, value))
		return false;
	log_line(LEVEL_INFO, "Linux interface %s: %s changed from %ld to %ld", link->name,
		 linux_setting_names[setting], found, value);
	if (change == NULL) {
		vec_push(&changes->list, (struct linux_change){ .ifindex = link->ifindex,
								.setting = setting,
								.set = LINUX_UNKNOWN });
		change = &changes->list.items[changes->list.count - 1];
	}
	/* The value to restore is the last that somebody else has set. */
	if (found != change->set)
		change->found = found;
	memcpy(change->name, link->name, IF_NAMESIZE);
	change->set = value;
	change->was_global = setting == LINUX_FORWARDING && linux_forwards_everywhere();
	change->is_needed = changes->is_unsaved = true;
	return true;
}

void linux_changes_begin_review(struct linux_changes *changes)
{
	vec_each(change, &changes->list)
		change->is_needed = false;
}

void linux_changes_keep(struct linux_changes *changes, const struct linux_link *link,
			enum linux_setting setting)
{
	struct linux_change *change = find(changes, link->ifindex, setting);

	if (change != NULL && linux_setting_read(link, setting) == change->set)
		change->is_needed = true;
}

void linux_changes_keep_absent(struct linux_changes *changes, const char *name)
{
	struct linux_link link;

	vec_each(change, &changes->list)
		if (strcmp(change->name, name) == 0 &&
		    linux_link_by_index(change->ifindex, &link) != 0)
			change->is_needed = true;
}

/* A value that is no longer ours is somebody's choice, and stays. */
static void undo(const struct linux_change *change)
{
	const char *setting = linux_setting_names[change->setting];
	struct linux_link link;

	if (linux_link_by_index(change->ifindex, &link) != 0 ||
	    linux_setting_read(&link, change->setting) != change->set ||
	    (change->was_global && !linux_forwards_everywhere()))
		return;
	if (linux_setting_write(&link, change->setting, change->found))
		log_line(LEVEL_INFO, "Linux interface %s: %s restored to %ld", link.name, setting,
			 change->found);
	else
		log_line(LEVEL_WARNING, "Linux interface %s: cannot restore %s to %ld: %s",
			 link.name, setting, change->found, strerror(errno));
}

/* Newest first: a bond's LRO must be on before that of its ports can be. */
void linux_changes_restore(struct linux_changes *changes)
{
	uint32_t kept = 0;

	for (uint32_t i = changes->list.count; i-- > 0;)
		if (!changes->list.items[i].is_needed)
			undo(&changes->list.items[i]);
	vec_each(change, &changes->list)
		if (change->is_needed)
			changes->list.items[kept++] = *change;
	changes->is_unsaved |= kept != changes->list.count;
	changes->list.count = kept;
}
