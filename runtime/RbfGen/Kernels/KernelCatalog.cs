using System.Reflection;

namespace RbfGen;

/// <summary>
/// This class finds a saved model's kernel again. Nothing in the file is run, and no type is loaded by its name.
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

        DeclaredKernelAttribute? found = AppDomain
            .CurrentDomain.GetAssemblies()
            .SelectMany(assembly => assembly.GetCustomAttributes<DeclaredKernelAttribute>())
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
}
