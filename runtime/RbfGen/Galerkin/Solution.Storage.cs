namespace RbfGen;

public sealed partial class Solution
{
    private static partial Model? ReadWeakField(ModelFile file, string prefix, string kind, int dimension, Func<string, Model> part) => kind switch
    {
        MappedField.Kind => MappedField.Read(file, prefix, dimension),
        LayerField.Kind => LayerField.Read(file, prefix, dimension),
        ScatteredField.Kind => ScatteredField.Read(file, prefix, dimension),
        SplitField.Kind when prefix.Length < SplitField.LongestPrefix => SplitField.Read(file, prefix, dimension, part),
        _ => null,
    };
}
