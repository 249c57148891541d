using System.Globalization;
using System.Text.RegularExpressions;

namespace RbfGen.Cli;

/// <summary>This says what stands before a setting's numbers.</summary>
internal enum SettingSubject
{
    None,
    Region,
    File,
}

/// <summary>This is one kind of setting. It is a flag, and a keyword in a file of settings.</summary>
/// <param name="Keyword">The flag without its dashes.</param>
/// <param name="Label">What stands for its value in the help.</param>
/// <param name="Help">What it means.</param>
/// <param name="Wanted">What an error asks for.</param>
/// <param name="Accepts">Tests its numbers, which are finite.</param>
/// <param name="Subject">What stands before them.</param>
internal sealed record SettingForm(
    string Keyword,
    string Label,
    string Help,
    string Wanted,
    Predicate<double[]> Accepts,
    SettingSubject Subject = SettingSubject.None
);

/// <summary>
/// This is one setting of a part, from a flag or from a line of a file: a keyword, a region or a file where it needs
/// one, and numbers.
/// </summary>
/// <param name="Form">Its kind.</param>
/// <param name="Subject">The region or the file.</param>
/// <param name="Values">The numbers.</param>
/// <param name="Origin">Where it was given, for messages.</param>
internal sealed partial record Setting(SettingForm Form, string Subject, double[] Values, string Origin)
{
    private const int MostLines = 1000;

    public string Keyword => Form.Keyword;

    public static Setting Parse(SettingForm[] forms, string keyword, string text, string origin)
    {
        SettingForm form = Array.Find(forms, known => known.Keyword == keyword)
            ?? throw new InputException(
                $"{origin}: '{Table.Excerpt(keyword)}' is no setting. "
                    + $"Begin each line with one of {string.Join(", ", forms.Select(known => known.Keyword))}."
            );

        (string subject, string numbers) = Split(form, text);
        double[] values = [.. numbers.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(Number)];
        bool lacksSubject = form.Subject != SettingSubject.None && subject.Length == 0;
        if (lacksSubject || !values.All(double.IsFinite) || !form.Accepts(values))
        {
            throw new InputException(
                $"{origin}: {keyword} is '{Table.Excerpt(text.Trim())}'. Give {form.Wanted}, with decimal points."
            );
        }

        return new(form, form.Subject == SettingSubject.File ? subject : subject.ToLowerInvariant(), values, origin);
    }

    /// <summary>
    /// A line holds what a flag does, without the dashes. What follows a # is a comment. A file that it names is sought
    /// from this file's folder.
    /// </summary>
    public static Setting[] Read(SettingForm[] forms, string path)
    {
        List<Setting> settings = [];
        foreach ((int number, string line) in TextLines.Read(path))
        {
            if (number > MostLines)
            {
                throw InputException.InFile($"{path}: it has more than {MostLines} lines. Give a file of settings.");
            }

            string text = line.Split('#')[0].Trim();
            if (text.Length > 0)
            {
                string word = Word().Match(text).Value;
                Setting setting = Parse(
                    forms,
                    word.TrimStart('-').ToLowerInvariant(),
                    text[word.Length..],
                    $"{path}, line {number}"
                );
                bool namesFile = setting.Form.Subject == SettingSubject.File;
                settings.Add(
                    namesFile
                        ? setting with
                        {
                            Subject = Path.Combine(Path.GetDirectoryName(path) ?? "", setting.Subject),
                        }
                        : setting
                );
            }
        }

        if (settings.Count <= 0)
        {
            throw InputException.InFile(
                $"{path}: it holds no setting. Write one a line, as a flag without its dashes."
            );
        }

        return [.. settings];
    }

    /// <summary>Returns the number that a text spells, or NaN.</summary>
    public static double Number(string text) =>
        double.TryParse(text.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : double.NaN;

    /// <summary>A path may hold a colon of its own, so the numbers follow the last.</summary>
    private static (string Subject, string Numbers) Split(SettingForm form, string text)
    {
        int colon = text.LastIndexOf(':');
        if (form.Subject == SettingSubject.None)
        {
            return ("", text.TrimStart(' ', '\t', '=', ':'));
        }

        return colon < 0 ? (text.Trim(), "") : (text[..colon].Trim(), text[(colon + 1)..]);
    }

    [GeneratedRegex(@"^[^\s=:]*")]
    private static partial Regex Word();
}
