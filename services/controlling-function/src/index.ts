export { ControllingFunctionModule } from './controlling-function.module';
