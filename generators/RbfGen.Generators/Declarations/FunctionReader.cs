using Microsoft.CodeAnalysis;
using RbfGen.Generators.Symbolics;

namespace RbfGen.Generators.Declarations;

/// <summary>
/// This class reads [NonlinearOperator] and [ExactSolution] types: formulas in the fields' derivatives, the point and
/// the parameters.
/// </summary>
internal static class FunctionReader
{
    public const string FieldType = "RbfGen.Field",
        PointType = "RbfGen.Point";
    public const int DefaultOrder = 2;

    public static FunctionModel ReadOperator(INamedTypeSymbol type, Compilation compilation)
    {
        TypeShell shell = TypeReader.Shell(type);
        static bool TakesFields(IMethodSymbol method)
        {
            int fields = method.Parameters.TakeWhile(parameter => parameter.Type.Is(FieldType)).Count();
            int rest = method.Parameters.Length - fields;
            return fields > 0 && (rest == 0 || (rest == 1 && method.Parameters[fields].Type.Is(PointType)));
        }

        IMethodSymbol apply = Method(
            type,
            "Apply",
            "'double Apply(Field u)', with a Field for each unknown and then an optional Point",
            TakesFields
        );
        FunctionModel model = Read(shell, apply, compilation, 1);
        if (!model.Inputs.Any(input => input.IsField))
        {
            throw new DeclarationException(
                Diagnostics.Method,
                apply.Locations[0],
                "Apply does not use a field. Write terms such as u.Value or u.D(1, 0)"
            );
        }

        return model;
    }

    public static FunctionModel ReadSolution(INamedTypeSymbol type, Compilation compilation)
    {
        TypeShell shell = TypeReader.Shell(type);
        AttributeData attribute = type.Attribute(Attributes.ExactSolution)!;
        IMethodSymbol value = Method(type, "Value", "'double Value(Point p)'", method =>
            method.Parameters.Length == 1 && method.Parameters[0].Type.Is(PointType)
        );
        return Read(shell, value, compilation, KernelReader.MaxOrder(attribute, DefaultOrder));
    }

    /// <summary>
    /// Finds the method of a declared type that returns a double, has a body, and has fitting parameters.
    /// </summary>
    public static IMethodSymbol Method(
        INamedTypeSymbol type,
        string name,
        string signature,
        Func<IMethodSymbol, bool> fits
    )
    {
        bool IsFormula(IMethodSymbol method) =>
            method is { Arity: 0, ReturnType.SpecialType: SpecialType.System_Double }
            && TypeReader.Body(method) is not null;
        if (type.GetMembers(name).OfType<IMethodSymbol>().Where(IsFormula).FirstOrDefault(fits) is { } found)
        {
            return found;
        }

        ISymbol nearest = type.GetMembers(name).FirstOrDefault() ?? type;
        throw new DeclarationException(
            Diagnostics.Method,
            nearest.Locations[0],
            $"'{type.Name}' needs a method {signature}"
        );
    }

    private static FunctionModel Read(TypeShell shell, IMethodSymbol method, Compilation compilation, int order)
    {
        var inputs = new Inputs();

        // The only field has no name, so that the operator applies to any.
        bool named = method.Parameters.Count(parameter => parameter.Type.Is(FieldType)) > 1;
        Formula[] arguments = [.. method.Parameters.Select(parameter => Formula.Named(named ? parameter.Name : ""))];
        Dictionary<string, Formula> members = TypeReader
            .Parameters(method.ContainingType)
            .ToDictionary(
                parameter => parameter.Member.TrimStart('@'),
                parameter => inputs.Parameter(parameter.Member)
            );

        Formula formula = Smoothing.WithoutKinks(
            FormulaReader.ReadFunction(new(compilation), method, members, arguments, inputs)
        );
        Lowering.Check(formula);
        return new(shell, new(inputs.All), FormulaPrinter.Text(formula), order);
    }
}

/// <summary>These are the values that a formula reads, each under a name of its own making.</summary>
internal sealed class Inputs
{
    public List<Input> All { get; } = [];

    public Formula Parameter(string member) => Add(new("", $"(double)this.{member}"));

    public Formula Time() => Add(new("", "p.Time") { Variable = 0 });

    public Formula Coordinate(int axis) =>
        Add(new("", FormattableString.Invariant($"p[{axis}]")) { Variable = 1 + axis });

    public Formula Normal(int axis) => Add(new("", FormattableString.Invariant($"p.Normal[{axis}]")));

    /// <summary>Returns a member of Op, such as Laplacian, applied to a field.</summary>
    public Formula Derivative(string field, string member) =>
        Add(
            new(
                "",
                $"global::RbfGen.Op.{member}{(field.Length == 0 ? "" : $" * global::RbfGen.Op.Field(\"{field}\")")}"
            )
            {
                IsField = true,
            }
        );

    private Formula Add(Input input)
    {
        if (!All.Exists(known => known.Source == input.Source))
        {
            string letter = input switch
            {
                { IsField: true } => "u",
                { Variable: null } => "c",
                _ => "x",
            };
            All.Add(input with { Name = FormattableString.Invariant($"{letter}{All.Count}") });
        }

        return Formula.Named(All.Find(known => known.Source == input.Source).Name);
    }
}
