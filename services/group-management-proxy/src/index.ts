export { GroupManagementProxyModule } from './group-management-proxy.module';
