namespace RbfGen;

/// <summary>This is a skin whose edge has one more name, where a test holds.</summary>
/// <param name="whole">The skin.</param>
/// <param name="name">The name.</param>
/// <param name="where">The test of a point of the edge.</param>
internal sealed class NamedSkin(Skin whole, string name, Func<Vec, bool> where) : Skin(whole.Lower, whole.Upper)
{
    public override SolidSkin? Exact => whole.Exact;

    public override TriangleMesh Rough(Func<Vec, double> spacing, CancellationToken cancellation) =>
        whole.Rough(spacing, cancellation);

    public override Vec Project(Vec x) => whole.Project(x);

    public override double Distance(Vec x) => whole.Distance(x);

    public override Vec Polished(Vec x, Vec normal) => whole.Polished(x, normal);

    public override Vec? OntoEdge(Vec x) => whole.OntoEdge(x);

    public override string[] NamesAt(Vec x)
    {
        string[] names = whole.NamesAt(x);
        return where(x) ? [.. names.Where(other => other != NodeSet.Unnamed).Prepend(name).Distinct()] : names;
    }
}
