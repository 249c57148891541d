namespace RbfGen;

/// <summary>This is an expansion, with all that it takes to read it back.</summary>
internal sealed class GlobalField(KernelCode kernel, Functionals[] groups, int degree, Model expansion) : Model
{
    public const string Kind = "expansion";

    public static GlobalField Read(ModelFile file, string prefix, KernelCode kernel, int dimension)
    {
        Functionals[] groups = file.GetGroups(prefix, dimension);
        int degree = file.GetInt(prefix + "degree", -1, PolynomialBasis.MostTerms);
        return new(kernel, groups, degree, Expansions.Read(file, prefix, kernel, groups, degree, 1));
    }

    public override double[] Evaluate(Functionals targets, ProgressMonitor monitor) =>
        expansion.Evaluate(targets, monitor);

    public override void Write(ModelFile file, string prefix)
    {
        file.PutTexts(prefix + "kind", Kind);
        file.PutKernel(prefix, kernel);
        file.Put(prefix + "degree", degree);
        file.PutGroups(prefix, groups);
        expansion.Write(file, prefix);
    }
}
