/* dist/completion/moslab reads this layout. */
#include <stdlib.h>

#include "src/cli/command.h"
#include "src/cli/output.h"

static const ml_option help_options[] = {
    { .name = "--help", .alias = "-h", .help = "explain the command" },
    { .name = "--version", .help = "print the version, and the kernels in use" },
    { 0 },
};

static void list_options(const char *heading, const ml_option *options, ml_buffer *out)
{
    if (options && heading) ml_buffer_printf(out, "\n%s:\n", heading);
    for (; options && options->name; options++) {
        char *usage =
            ml_format("%s%s%s %s", options->alias ? options->alias : "", options->alias ? ", " : "",
                      options->name, options->value ? options->value : "");
        ml_buffer_printf(out, "  %-25s %s\n", usage, options->help);
        free(usage);
    }
}

static void describe_command(const ml_command *command, ml_buffer *out)
{
    ml_buffer_printf(out, "Usage: moslab %s", command->name);
    if (command->operands) ml_buffer_printf(out, " %s", command->operands);
    for (const ml_option *option = command->options; option && option->name; option++)
        if (option->required)
            ml_buffer_printf(out, " %s %s", option->alias ? option->alias : option->name,
                             option->value);
    ml_buffer_printf(out, " [OPTION]...\n\n%s.\n", command->summary);
    list_options("Options", command->options, out);
    if (command->more_help) command->more_help(out);
}

static void list_commands(const char *under, ml_buffer *out)
{
    ml_buffer_puts(out,
                   "Usage: moslab COMMAND [ARGUMENT]... [OPTION]...\n\n"
                   "Tells which image algorithm looks best, and how sure that is.\n\nCommands:\n");
    for (const ml_command *const *group = ml_command_groups; *group; group++)
        for (const ml_command *command = *group; command->name; command++)
            if (!under || ml_command_is_under(command, under))
                ml_buffer_printf(out, "  %-17s  %s\n", command->name, command->summary);
}

void ml_print_help(const ml_args *args)
{
    ml_buffer out = { 0 };

    if (args->command)
        describe_command(args->command, &out);
    else
        list_commands(args->topic, &out);
    list_options("Options of every command", ml_common_options, &out);
    list_options(NULL, help_options, &out);
    if (!args->command) ml_buffer_puts(&out, "\n`moslab COMMAND --help` explains a command.\n");
    ml_print_buffer(&out);
}
