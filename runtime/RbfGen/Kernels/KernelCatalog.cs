using System.Reflection;

namespace RbfGen;

/// <summary>
/// This class finds declared kernels by their formulas. Nothing in a saved model's file is run, and no type is loaded
/// by its name.
/// </summary>
internal static class KernelCatalog
{
    /// <summary>Finds a declaration among the kernels that the loaded assemblies declare.</summary>
    public static IKernel? Find(KernelDeclaration saved)
    {
        if (saved.Name == LegendreKernel.Declaration.Name)
        {
            return new LegendreKernel([1]);
        }

        DeclaredKernelAttribute? found = Declared()
            .Where(kernel => Matches(kernel.Type, saved))
            .MinBy(kernel => kernel.Type.FullName?.Replace('+', '.') != saved.Name);
        return found is null ? null : (IKernel?)Activator.CreateInstance(found.Type);
    }

    /// <summary>
    /// A built-in kernel is known by its name, since its meaning never changes. Any other must have the saved formula,
    /// so a renamed type is found and an edited one is not.
    /// </summary>
    public static bool Matches(Type type, KernelDeclaration saved) =>
        type.GetCustomAttribute<KernelFormulaAttribute>() is { } declared
        && declared.Parameters.SequenceEqual(saved.Parameters)
        && (
            declared.Formula == saved.Formula
            || (type.Assembly == typeof(KernelCatalog).Assembly && type.FullName == saved.Name)
        );

    /// <summary>
    /// Returns a generated closed form whose Laplacian is this kernel, if a loaded assembly declares one.
    /// </summary>
    public static KernelCode? PoissonSolution(KernelCode source, int dimension)
    {
        string formula = FormattableString.Invariant($"solve({source.Declaration.Formula}, {dimension}, 0, r)");
        string[] names = source.Declaration.Parameters;
        foreach (DeclaredKernelAttribute kernel in Declared())
        {
            KernelFormulaAttribute? declared = kernel.Type.GetCustomAttribute<KernelFormulaAttribute>();
            if (declared?.Formula != formula || !declared.Parameters.Order().SequenceEqual(names.Order()))
            {
                continue;
            }

            double[] values = [.. declared.Parameters.Select(name => source.Values[Array.IndexOf(names, name)])];
            KernelCode code = KernelCode.Of(((IKernel)Activator.CreateInstance(kernel.Type)!).WithParameters(values));
            if (!code.IsTabulated && code.Smoothness > 0 && code.Series.Exists)
            {
                return code;
            }
        }

        return null;
    }

    private static IEnumerable<DeclaredKernelAttribute> Declared() =>
        AppDomain
            .CurrentDomain.GetAssemblies()
            .SelectMany(assembly => assembly.GetCustomAttributes<DeclaredKernelAttribute>());
}
