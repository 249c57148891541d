namespace RbfGen;

/// <summary>
/// These checks of arguments throw RbfGen's own refusals, where .NET's helpers would throw the base types.
/// </summary>
internal static class Require
{
    public static void AtLeast(
        double value,
        double least,
        [CallerArgumentExpression(nameof(value))] string? name = null
    )
    {
        if (!(value >= least))
        {
            throw new InputOutOfRangeException(name, value, FormattableString.Invariant($"Give at least {least}."));
        }
    }

    public static void AtMost(double value, double most, [CallerArgumentExpression(nameof(value))] string? name = null)
    {
        if (!(value <= most))
        {
            throw new InputOutOfRangeException(name, value, FormattableString.Invariant($"Give at most {most}."));
        }
    }

    public static void NotBlank(string text, [CallerArgumentExpression(nameof(text))] string? name = null)
    {
        ArgumentNullException.ThrowIfNull(text, name);
        if (string.IsNullOrWhiteSpace(text))
        {
            throw new InputException($"The {name} is empty. Give one.", name);
        }
    }
}
