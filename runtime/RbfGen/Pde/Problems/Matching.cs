namespace RbfGen;

/// <summary>
/// This class pairs statements with the fields that they mainly determine, in whatever order they were given.
/// </summary>
internal static class Matching
{
    /// <summary>A derivative in time counts for most, then the order in space.</summary>
    public static double Affinity(Statement statement, string field)
    {
        if (statement.OrderIn(field) is var order and >= 0)
        {
            return Math.Pow(4, order)
                + (
                    statement.Op.Terms.Any(term =>
                        term.Derivative.Subject is { Rates: > 0 } subject && subject.Field == field
                    )
                        ? 1e12
                        : 0
                );
        }

        return 0;
    }

    /// <summary>
    /// Returns, for each condition, a distinct field; a number past the fields' where there are more conditions.
    /// </summary>
    public static int[] Fields(Statement[] conditions, string[] fields) =>
        Best(conditions.Length, fields.Length, (c, field) => Affinity(conditions[c], fields[field]));

    /// <summary>
    /// Returns, for each condition, that field if it holds it, else the one of its highest derivative.
    /// </summary>
    public static int[] Leads(Statement[] conditions, string[] fields) =>
        [
            .. conditions.Zip(Fields(conditions, fields), (condition, matched) =>
                matched < fields.Length && condition.OrderIn(fields[matched]) >= 0
                    ? matched
                    : Enumerable.Range(0, fields.Length).MaxBy(field => condition.OrderIn(fields[field]))
            ),
        ];

    /// <summary>
    /// Returns a distinct partner for each of the first things; one from <paramref name="seconds"/> up means none.
    /// Pairs are exchanged while that gains.
    /// </summary>
    public static int[] Best(int firsts, int seconds, Func<int, int, double> affinity)
    {
        int[] partners = [.. Enumerable.Range(0, Math.Max(firsts, seconds))];
        double Gain(int first, int second) => first < firsts && second < seconds ? affinity(first, second) : 0;
        for (bool gained = true; gained; )
        {
            gained = false;
            for (int k = 0; k < partners.Length * partners.Length; k++)
            {
                (int i, int j) = Math.DivRem(k, partners.Length);
                if (Gain(i, partners[j]) + Gain(j, partners[i]) > Gain(i, partners[i]) + Gain(j, partners[j]))
                {
                    (partners[i], partners[j], gained) = (partners[j], partners[i], true);
                }
            }
        }

        return partners[..firsts];
    }
}
