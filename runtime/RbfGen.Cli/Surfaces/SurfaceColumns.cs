using System.Numerics.Tensors;
using System.Text.RegularExpressions;

namespace RbfGen.Cli;

/// <summary>
/// This class finds the coordinates, and any normal or signed value, among the columns that scanners and modellers
/// write.
/// </summary>
internal static partial class SurfaceColumns
{
    /// <summary>Normals that were rounded to two digits still have a length this near 1.</summary>
    private const double LengthTolerance = 0.02;

    public static ColumnChoice Choose(Table table, ColumnWishes wishes)
    {
        int[]? axes = wishes.Axes ?? OneEach(table, axis => $"^{axis}$");
        wishes = wishes with { Axes = axes };
        if (wishes.Values is not null)
        {
            return ColumnChoice.Of(table, wishes);
        }

        if (OneEach(table, axis => $"^n(orm(al)?)?[ _.]?{axis}$") is { } normal)
        {
            return ColumnChoice.Of(table, wishes with { Values = normal });
        }

        int[] candidates = ColumnChoice.Candidates(table);
        if (candidates.Length < 3)
        {
            return ColumnChoice.Of(table, wishes);
        }

        axes ??= candidates[..3];
        int[] rest = [.. candidates.Except(axes)];
        int[] usable = Array.FindAll(rest, column => !Attribute().IsMatch(NameOf(table, column)));
        int[] distances = Array.FindAll(usable, column => IsNamedAsSigned(table, column));
        IEnumerable<int[]> triples = Enumerable
            .Range(0, Math.Max(0, usable.Length - 2))
            .Select(first => usable[first..(first + 3)]);
        int[] chosen = (distances.Length, usable.Length) switch
        {
            (1, _) => distances,
            (_, 3) when CanBeNormals(table, usable) => usable,
            (_, >= 3) when triples.FirstOrDefault(triple => AreUnit(table, triple)) is { } normals => normals,
            (_, 3) => [],
            _ when usable.Length == 1 || table.Names.Count > 0 => [.. usable.TakeLast(1)],
            _ => [],
        };
        return new(axes, chosen);
    }

    public static bool IsNamedAsSigned(Table table, int column) => SignedValue().IsMatch(NameOf(table, column));

    private static string NameOf(Table table, int column) => table.Names.ElementAtOrDefault(column) ?? "";

    /// <summary>Returns the columns for x, y and z, if just one has each name.</summary>
    private static int[]? OneEach(Table table, Func<char, string> pattern)
    {
        int[] Matching(char axis) =>
            [
                .. Enumerable
                    .Range(0, table.Names.Count)
                    .Where(column => Regex.IsMatch(table.Names[column], pattern(axis), RegexOptions.IgnoreCase)),
            ];
        int[][] found = [.. "xyz".Select(Matching)];
        return found.All(columns => columns.Length == 1) ? Array.ConvertAll(found, columns => columns[0]) : null;
    }

    /// <summary>
    /// Colours are never negative, and have any length. Normals have both signs or, on a patch that faces one way, the
    /// length 1.
    /// </summary>
    private static bool CanBeNormals(Table table, int[] columns) =>
        columns.Any(column => table.Columns[column].Values.Any(part => part < 0)) || AreUnit(table, columns);

    private static bool AreUnit(Table table, int[] columns)
    {
        double Length(int row) =>
            TensorPrimitives.Norm<double>(Array.ConvertAll(columns, column => table.Columns[column].Values[row]));
        static bool IsUnitOrNone(double length) => length is 0 or double.NaN || Math.Abs(length - 1) < LengthTolerance;
        return Enumerable.Range(0, table.RowCount).Select(Length).All(IsUnitOrNone);
    }

    [GeneratedRegex(
        "^(r|g|b|(diffuse_)?(red|green|blue)|alpha|rgba?|colou?r.*|(scalar_)?(intensity|confidence|classification)|reflectance|quality|class|label|id|index|time)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Attribute();

    [GeneratedRegex(
        "^(d|f|phi|sdf|value|(signed[ _]?)?dist(ance)?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex SignedValue();
}
