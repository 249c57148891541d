using System.Text.RegularExpressions;

namespace RbfGen.Cli;

/// <summary>This is a variable that the mean is linear in: a column, or its square root or logarithm.</summary>
/// <param name="Text">How the user wrote it, as in sqrt(dist).</param>
internal sealed partial record DriftTerm(string Text)
{
    /// <summary>A list is parted at commas, unless the whole of it is one column's name.</summary>
    public static DriftTerm[] Listed(string? list, Table table)
    {
        string[] texts =
            list is not null && table.Matches(list).Length > 0
                ? [list]
                : list?.Split(',', StringSplitOptions.TrimEntries) ?? [];
        return Array.ConvertAll(texts, text => new DriftTerm(text));
    }

    /// <summary>Returns the rows of some columns, or null if there are no columns.</summary>
    public static double[,]? Rows(double[][] columns) =>
        columns.Length == 0
            ? null
            : MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfColumnArrays(columns).ToArray();

    /// <summary>
    /// Returns the same term with its column's name, where that was given by number. Another file may differ in order.
    /// </summary>
    public DriftTerm Named(Table table)
    {
        string name = table.Names.ElementAtOrDefault(ColumnIn(table)) ?? "";
        string function = Parts(table).Function;
        return name == "" ? this : new(function == "" ? name : $"{function}({name})");
    }

    public int ColumnIn(Table table) => table.IndexOf(Parts(table).Column);

    /// <summary>Returns the term at each row of a table, with NaN where its column has no number.</summary>
    public double[] In(Table table, Func<int, double[]> read) =>
        Apply(Parts(table).Function, read(ColumnIn(table)), row => $"{table.Path}, line {table.LineOf(row)}");

    /// <summary>Returns the term at some places, with NaN where a raster of its variable has no data.</summary>
    public double[] In(string raster, MapSettings map, PointSet places) =>
        Apply(Parts(null).Function, Mask.Sample(raster, map, places), _ => raster);

    private (string Function, string Column) Parts(Table? table)
    {
        Match call = table?.Matches(Text).Length > 0 ? Match.Empty : Call().Match(Text);
        return call.Success ? (call.Groups[1].Value, call.Groups[2].Value) : ("", Text);
    }

    private double[] Apply(string function, double[] numbers, Func<int, string> where)
    {
        double Term(double number, int row)
        {
            double value = function switch
            {
                "sqrt" => Math.Sqrt(number),
                "log" => Math.Log(number),
                _ => number,
            };
            return double.IsFinite(value) || double.IsNaN(number)
                ? value
                : throw InputException.InFile(
                    $"{where(row)}: {Table.Excerpt(Text)} has no value at {number}. Use another drift."
                );
        }

        return [.. numbers.Select(Term)];
    }

    [GeneratedRegex(@"^(sqrt|log)\((.+)\)$")]
    private static partial Regex Call();
}
