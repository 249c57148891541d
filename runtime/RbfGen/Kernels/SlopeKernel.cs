namespace RbfGen;

/// <summary>This is a kernel's derivative in one of its parameters, which are counted from 0.</summary>
internal sealed record SlopeKernel(IKernel Source, int Parameter) : IKernel
{
    public KernelCode CreateCode()
    {
        KernelCode source = KernelCode.Of(Source);
        if (Source.CreateSlopeCode(Parameter) is { } code)
        {
            return code;
        }

        string cure =
            Source is SlopeKernel
                ? "It is a derivative itself. "
                    + "In a script, Kernel.scale 1.0 makes it a kernel with derivatives of its own."
                : "Declare the parameter as a double, and leave ParameterDerivatives on.";
        throw new InputException(
            $"The kernel {source} has no generated derivative in {source.Declaration.Parameters[Parameter]}. {cure}"
        );
    }

    public IKernel WithParameters(params double[] parameters) =>
        this with
        {
            Source = Source.WithParameters(parameters),
        };

    public override string ToString() => KernelCode.Of(this).ToString();
}
