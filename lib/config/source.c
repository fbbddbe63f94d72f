#include "config/source.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <string.h>

#include "base/files.h"
#include "base/text.h"
#include "config/encoding.h"

#define NO_BREAK_SPACE "\xc2\xa0"

struct open_file {
	char *path, *text;
	const char *at;
	uint32_t line;
};

struct scanner {
	struct tokens tokens;
	uint32_t files_read;
	size_t bytes_read;
	struct open_file files[MAX_INCLUDE_DEPTH + 1], *file;
};

#define complain(scanner, ...) tokens_complain(&(scanner)->tokens, __VA_ARGS__)
#define give_up(scanner, ...) tokens_give_up(&(scanner)->tokens, __VA_ARGS__)

static void emit(struct scanner *scanner, const char *text)
{
	tokens_write(&scanner->tokens, text, strlen(text));
}

/* Of what is passed over, only the line breaks and one space are left. */
static void skip(struct scanner *scanner, size_t length)
{
	for (; length > 0; length--) {
		if (*scanner->file->at++ != '\n')
			continue;
		scanner->file->line++;
		emit(scanner, "\n");
	}
	emit(scanner, " ");
}

/* Returns why the file cannot be read, or NULL. */
static const char *open_file(struct scanner *scanner, struct open_file *file, const char *path)
{
	size_t length;
	char *bytes = files_read(path, MAX_CONFIG_BYTES - scanner->bytes_read, &length);

	if (bytes == NULL)
		return errno == EFBIG ? "the configuration is larger than 256 MiB"
				      : strerror(errno);
	scanner->bytes_read += length;
	file->at = file->text = encoding_decode(bytes, length);
	if (file->text == NULL)
		return "it is not a text file";
	file->path = memory_copy(path, strlen(path) + 1);
	file->line = 1;
	scanner->file = file;
	return NULL;
}

/* The length of the string at `at` with its quotes, or 0 if it does not end on its line. */
static size_t string_length(const char *at)
{
	for (size_t i = 1; at[i] != '\0' && at[i] != '\n'; i++) {
		if (at[i] == '"')
			return i + 1;
		i += at[i] == '\\' && at[i + 1] != '\0' && at[i + 1] != '\n';
	}
	return 0;
}

/* A relative name is taken from the folder of the file that holds it. */
static void scan_include(struct scanner *scanner)
{
	struct open_file *parent = scanner->file;
	const char *name = parent->at + strlen("@include"), *slash = strrchr(parent->path, '/');
	char path[PATH_MAX];

	name += strspn(name, " \t");
	if (*name != '"' || string_length(name) == 0) {
		give_up(scanner, "@include needs a file name in double quotes");
		return;
	}
	snprintf(path, sizeof(path), "%.*s%.*s",
		 name[1] == '/' || slash == NULL ? 0 : (int)(slash + 1 - parent->path),
		 parent->path, (int)string_length(name) - 2, name + 1);
	parent->at = name + string_length(name);

	const char *problem = "files include each other, or more than 8 deep or 4096 in all";

	if (parent < scanner->files + MAX_INCLUDE_DEPTH &&
	    scanner->files_read++ < MAX_INCLUDED_FILES)
		problem = open_file(scanner, parent + 1, path);
	else
		scanner->tokens.gave_up = true;
	if (problem != NULL) {
		scanner->tokens.is_unfit = true;
		complain(scanner, "cannot include %s: %s", path, problem);
		return;
	}
	emit(scanner, "\n");
	faults_begin_span(scanner->tokens.faults, scanner->tokens.line, path, 1);
}

static void close_file(struct scanner *scanner)
{
	free(scanner->file->path);
	free(scanner->file->text);
	if (scanner->file == scanner->files) {
		scanner->file = NULL;
		return;
	}
	scanner->file--;
	emit(scanner, "\n");
	faults_begin_span(scanner->tokens.faults, scanner->tokens.line, scanner->file->path,
			  scanner->file->line);
}

/* Writes `length` bytes of the file between two texts. */
static void add_value(struct scanner *scanner, enum token kind, const char *before, size_t length,
		      const char *after)
{
	tokens_begin_value(&scanner->tokens, kind);
	emit(scanner, before);
	tokens_write(&scanner->tokens, scanner->file->at, length);
	emit(scanner, after);
	scanner->file->at += length;
}

static void scan_string(struct scanner *scanner)
{
	const char *at = scanner->file->at;
	size_t length = string_length(at);

	if (length > 0)
		add_value(scanner, TOKEN_STRING, "", length, "");
	else if (memmem(at, strcspn(at, "\n"), "\xe2\x80\x9d", 3) != NULL)
		give_up(scanner, "the string ends in curly quotes; write plain double quotes (\")");
	else
		give_up(scanner, "the string has no closing quote on its line");
}

static bool is_number(const char *word, size_t length)
{
	size_t sign = word[0] == '-' || word[0] == '+';
	const char *dot = memchr(word, '.', length);

	if (!isdigit((unsigned char)word[sign]) || memchr(word, ':', length) != NULL ||
	    memchr(word, '/', length) != NULL)
		return false;
	return dot == NULL || memchr(dot + 1, '.', length - (size_t)(dot + 1 - word)) == NULL;
}

static bool is_boolean(const char *word, size_t length)
{
	return (length == 4 && strncasecmp(word, "true", length) == 0) ||
	       (length == 5 && strncasecmp(word, "false", length) == 0);
}

/* A key's name ends at a colon, which assigns; a value may hold colons and slashes. */
static size_t word_length(const char *at, bool is_value)
{
	size_t length = 0;

	while (isalnum((unsigned char)at[length]) ||
	       (at[length] != '\0' && strchr(is_value ? "_-+.:" : "_-", at[length]) != NULL) ||
	       (is_value && at[length] == '/' && at[length + 1] != '/' && at[length + 1] != '*'))
		length++;
	return length;
}

/* The value may be a secret, so only what looks like an address is quoted back. */
static void add_unquoted(struct scanner *scanner, const char *word, size_t length)
{
	char start[16];

	if (strspn(word, "0123456789./") >= length)
		complain(scanner, "an address needs double quotes: \"%.*s\"", (int)length, word);
	else
		complain(scanner, "this value needs double quotes around it");
	snprintf(start, sizeof(start), "\"%c%u ", UNQUOTED_MARK, scanner->tokens.faults->count);
	add_value(scanner, TOKEN_VALUE, start, length, "\"");
}

static void scan_word(struct scanner *scanner)
{
	const char *word = scanner->file->at;
	bool is_value = tokens_expect_value(&scanner->tokens) || !isalpha((unsigned char)*word);
	size_t length = GREATER(word_length(word, is_value), 1);
	bool is_assigned = word[length + strspn(word + length, " \t")] == '=';

	if (!is_value) {
		tokens_add_key(&scanner->tokens, word, length);
		scanner->file->at += length;
	} else if (is_assigned && !tokens_are_in_group(&scanner->tokens)) {
		give_up(scanner, "the settings of each item in a list need { } around them; or a "
				 "list above is not closed");
	} else if (is_boolean(word, length)) {
		add_value(scanner, TOKEN_VALUE, "", length, "");
	} else if (is_number(word, length)) {
		add_value(scanner, TOKEN_VALUE, (const char[]){ '"', NUMBER_MARK, '\0' }, length,
			  "\"");
	} else {
		add_unquoted(scanner, word, length);
	}
}

/* The length of a quotation mark of any kind, or 0. */
static size_t quote_length(const char *at)
{
	if (starts_with(at, "\xe2\x80") && (unsigned char)at[2] >= 0x98 &&
	    (unsigned char)at[2] <= 0x9f)
		return 3;
	return *at == '\'' || *at == '"';
}

static void scan_misquoted(struct scanner *scanner)
{
	size_t length = 0;

	complain(scanner, "%s quotes; write plain double quotes (\")",
		 *scanner->file->at == '\'' ? "single" : "curly");
	scanner->file->at += quote_length(scanner->file->at);

	const char *text = scanner->file->at;

	while (strchr("\n\\", text[length]) == NULL && quote_length(text + length) == 0)
		length++;
	scanner->tokens.gave_up = quote_length(text + length) == 0;
	add_value(scanner, TOKEN_STRING, "\"", length, "\"");
	scanner->file->at += quote_length(scanner->file->at);
}

static void scan_block_comment(struct scanner *scanner)
{
	const char *end = strstr(scanner->file->at + 2, "*/");

	if (end == NULL)
		give_up(scanner, "the comment that begins here is not closed");
	else
		skip(scanner, (size_t)(end + 2 - scanner->file->at));
}

static void scan_token(struct scanner *scanner)
{
	const char *at = scanner->file->at;

	if (isspace((unsigned char)*at))
		skip(scanner, strspn(at, " \t\n\v\f\r"));
	else if (starts_with(at, NO_BREAK_SPACE))
		skip(scanner, strlen(NO_BREAK_SPACE));
	else if (*at == '#' || starts_with(at, "//"))
		skip(scanner, strcspn(at, "\n"));
	else if (starts_with(at, "/*"))
		scan_block_comment(scanner);
	else if (starts_with(at, "@include"))
		scan_include(scanner);
	else if (*at == '"')
		scan_string(scanner);
	else if (quote_length(at) > 0)
		scan_misquoted(scanner);
	else if (strchr("([{)]}=:,;", *at) != NULL)
		tokens_add_sign(&scanner->tokens, *scanner->file->at++);
	else if (isalnum((unsigned char)*at) || strchr("+-./", *at) != NULL)
		scan_word(scanner);
	else
		give_up(scanner, "a character (byte 0x%02x) that has no meaning outside quotes",
			(unsigned char)*at);
}

char *source_read(const char *path, struct faults *faults)
{
	struct scanner scanner = { .tokens = { .faults = faults, .line = 1 } };
	const char *problem = open_file(&scanner, scanner.files, path);

	faults_begin_span(faults, 1, path, 1);
	if (problem != NULL) {
		fault_at(faults, 0, "cannot read it: %s", problem);
		return NULL;
	}
	while (scanner.file != NULL) {
		if (scanner.tokens.gave_up || *scanner.file->at == '\0')
			close_file(&scanner);
		else
			scan_token(&scanner);
	}
	return tokens_finish(&scanner.tokens);
}
