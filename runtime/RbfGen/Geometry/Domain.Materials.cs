namespace RbfGen;

/// <summary>This is the region that a named material fills, as far as it lies within its domain.</summary>
internal sealed record Material(string Name, Region Region)
{
    public Material With(Func<Solid, Solid> change) => this with { Region = Region.With(change) };
}

/// <summary>This part holds the materials of a body.</summary>
public sealed partial class Domain
{
    /// <summary>Gets its materials. A later one replaces an earlier one where they overlap.</summary>
    internal Material[] Materials { get; private init; }

    /// <summary>
    /// Returns the same domain, whose part within a region is of a named material. The region may reach outside the
    /// domain, and replaces earlier ones where they overlap. Several regions may have one name.
    /// </summary>
    /// <param name="name">The name by which <see cref="Op"/>.Diffusion gives it a conductivity.</param>
    /// <param name="region">Where it is. Only its shape counts, and not its names.</param>
    public Domain WithMaterial(string name, Domain region)
    {
        Require.NotBlank(name);
        ArgumentNullException.ThrowIfNull(region);
        if (region.Dimension != Dimension)
        {
            throw new InputException(
                $"The domain has {Dimension} dimension(s), and the material '{name}' has {region.Dimension}. "
                    + "Give both the same dimension.",
                nameof(region)
            );
        }

        return new(Solid, this) { Materials = [.. Materials, new(name, region.Solid.With(Copy))] };
    }

    /// <summary>
    /// Returns the name of the material at a point, or null where the domain has none but its own. Use it in a source
    /// or a coefficient that differs between materials.
    /// </summary>
    public string? MaterialAt(Point point)
    {
        if (Materials.Length == 0)
        {
            return null;
        }

        return NameOfMaterial(point.Material ?? MaterialNumber(region => region.Contains(Within(point))));
    }

    internal string? NameOfMaterial(int number) => number == 0 ? null : Materials[number - 1].Name;

    /// <summary>
    /// Returns the number of the last material whose region passes a test, from 1, or 0 if none does. Regions of one
    /// name have the number of the first.
    /// </summary>
    internal int MaterialNumber(Predicate<Region> holds) =>
        Array.FindLast(Materials, material => holds(material.Region)) is { } last
            ? 1 + Array.FindIndex(Materials, material => material.Name == last.Name)
            : 0;

    /// <summary>Refuses a name that no material has.</summary>
    internal static void RequireMaterial(Domain? domain, string name)
    {
        string[] known = [.. (domain?.Materials ?? []).Select(material => material.Name).Distinct()];
        if (!known.Contains(name))
        {
            string others = known.Length == 0 ? "It has none" : $"It has {string.Join(", ", known)}";
            throw new InputException(
                $"The domain has no material '{Table.Excerpt(name)}'. {others}. Add it with Domain.WithMaterial."
            );
        }
    }

    private static Solid Copy(Solid solid) => new(solid.Shape, solid.Placement, solid.Label);

    /// <summary>A point of the boundary is of the material just behind it.</summary>
    private double[] Within(Point point)
    {
        double[] x = Checked(point.ToArray(), Dimension, nameof(point));
        return point.HasNormal ? [.. x.Select((value, axis) => value - WideTolerance * point.Normal[axis])] : x;
    }

    /// <summary>Returns the materials of a combination. In a union, each operand's stay within that operand.</summary>
    private Material[] MaterialsWith(SetOperation operation, Domain other)
    {
        static IEnumerable<Material> Confined(Domain domain) =>
            domain.Materials.Select(material =>
                material with
                {
                    Region = new Combination(
                        SetOperation.Intersection,
                        material.Region.With(Copy),
                        domain.Region.With(Copy)
                    ),
                }
            );

        return operation switch
        {
            SetOperation.Union => [.. Confined(this), .. Confined(other)],
            SetOperation.Intersection => [.. Materials, .. other.Materials.Select(material => material.With(Copy))],
            _ => Materials,
        };
    }
}
