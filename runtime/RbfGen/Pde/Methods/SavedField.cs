namespace RbfGen;

/// <summary>These are the entries of one field in a saved solution.</summary>
/// <param name="File">The file.</param>
/// <param name="Prefix">What the names of its entries begin with.</param>
/// <param name="Nodes">The solution's nodes.</param>
/// <param name="Supply">Gives a kernel that no loaded assembly declares.</param>
internal sealed record SavedField(
    ModelFile File,
    string Prefix,
    NodeSet Nodes,
    Func<KernelDeclaration, IKernel?> Supply
)
{
    /// <summary>
    /// A blend of split fields of blends is deeper than any method makes, so a file that holds one is damaged.
    /// </summary>
    private const int DeepestNesting = 4;

    /// <summary>The reader of every kind of field. docs/formats.md lists their entries.</summary>
    private static readonly Dictionary<string, Func<SavedField, Model>> Readers = new()
    {
        [GlobalField.Kind] = saved =>
            GlobalField.Read(saved.File, saved.Prefix, KernelCode.Of(saved.Kernel()), saved.Dimension),
        [CorrectedField.Kind] = saved =>
            CorrectedField.Read(saved.File, saved.Prefix, KernelCode.Of(saved.Kernel()), saved.Dimension),
        [StencilField.Kind] = saved => StencilField.Read(saved.File, saved.Prefix, saved.Kernel(), saved.OwnNodes()),
        [FundamentalField.Kind] = saved =>
            FundamentalField.Read(saved.File, saved.Prefix, saved.Dimension, saved.Supply),
        [MappedField.Kind] = saved => MappedField.Read(saved.File, saved.Prefix, saved.Dimension),
        [CellField.Kind] = saved => CellField.Read(saved.File, saved.Prefix, saved.Dimension),
        [LayerField.Kind] = saved => LayerField.Read(saved.File, saved.Prefix, saved.Dimension),
        [ScatteredField.Kind] = saved => ScatteredField.Read(saved.File, saved.Prefix, saved.Dimension),
        [BlendedField.Kind] = saved => BlendedField.Read(saved.File, saved.Prefix, saved.Dimension, saved.ReadPart),
        [SplitField.Kind] = saved => SplitField.Read(saved.File, saved.Prefix, saved.Dimension, saved.ReadPart),
    };

    private int Depth { get; init; }

    private int Dimension => Nodes.Dimension;

    public Model Read()
    {
        string entry = Prefix + "kind";
        if (
            Depth > DeepestNesting
            || !Readers.TryGetValue(File.GetTexts(entry, 1)[0], out Func<SavedField, Model>? read)
        )
        {
            throw File.OutOfRange(entry);
        }

        return read(this);
    }

    private IKernel Kernel() => File.GetKernel(Prefix, Supply);

    /// <summary>The field of one box has nodes of its own.</summary>
    private NodeSet OwnNodes() => File.Has(Prefix + "nodes") ? NodeSet.ReadSaved(File, Prefix) : Nodes;

    private Model ReadPart(string prefix) => (this with { Prefix = prefix, Depth = Depth + 1 }).Read();
}
